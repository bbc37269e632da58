import test from 'ava';
import { limitSteps } from '../../dist/cli/json-log.js';
import { parseHosts } from '../../dist/coordinator/membership/hosts.js';
import { RankTable } from '../../dist/coordinator/membership/rank-table.js';
import { EpochRanks } from '../../dist/coordinator/membership/epoch-ranks.js';
import { indexFromEnvironment } from '../../dist/rank/options.js';

/** The pid of a member is its place in the order of arrival. */
function seat(ranks, wishes) {
  const rankTable = new RankTable(() => {});
  rankTable.resize(ranks);
  wishes.forEach((index, pid) => rankTable.add({ pid, index }));
  return Object.assign(rankTable, { pids: () => rankTable.seats.map((member) => member?.pid) });
}

test('ranks get the index that they ask for, or else a free one', (t) => {
  t.deepEqual(seat(3, [2, 0, 1]).pids(), [1, 2, 0]);
  t.deepEqual(seat(3, [1, undefined, undefined]).pids(), [1, 0, 2]);
  t.deepEqual(seat(3, [0, 0]).pids(), [0, undefined, undefined]);
  t.deepEqual(seat(3, [0, 0, 0]).pids(), [0, 1, 2]);
});

test('of two processes with one index, the second stands by until the first is lost', (t) => {
  const rankTable = seat(2, [0, 1, 1]);
  t.deepEqual(rankTable.pids(), [0, 1]);
  t.is(rankTable.remove(rankTable.seats[1]), 1);
  rankTable.arrange();
  t.deepEqual(rankTable.pids(), [0, 2]);
});

test('the index comes from Kubernetes, Slurm or MPI, the innermost first', (t) => {
  t.is(indexFromEnvironment({ JOB_COMPLETION_INDEX: '3' }), 3);
  t.is(indexFromEnvironment({ SLURM_PROCID: '0' }), 0);
  t.is(indexFromEnvironment({ SLURM_PROCID: '0', OMPI_COMM_WORLD_RANK: '5' }), 5);
  t.is(indexFromEnvironment({ SLURM_PROCID: '' }), undefined);
});

test('there is a deadlock only when no rank computes, and it is traced to its link', (t) => {
  const deadlock = (...waits) =>
    new EpochRanks(
      1,
      waits.map((stuck) => ({ stuck })),
    ).findDeadlock();
  t.is(deadlock(1, undefined), undefined);
  t.is(deadlock(-1, -1), undefined);
  t.deepEqual(deadlock(1, 2, -1), { rank: 1, awaited: 2 });
  t.deepEqual(Object.values(deadlock(1, 2, 1)).sort(), [1, 2]);
});

test('host files of Open MPI and MPICH are read', (t) => {
  const text = '\uFEFF# nodes\r\na slots=2 max_slots=4\r\n\r\nme@b:2 # big\r\nc\r\nc\r\nfd00::1 slots = 1\r\nd slots=0';
  t.deepEqual(parseHosts(text, 'hosts'), ['a', 'a', 'me@b', 'me@b', 'c', 'c', 'fd00::1']);
  const mistakes = {
    'a\n-oFoo=bar': /^hosts:2: "-oFoo=bar" is not a host name/,
    'a slot=2': /^hosts:1: "slot=2" is not understood/,
    'a:two': /"two" is not a number of slots/,
    '# none': /no host/,
  };
  for (const [bad, message] of Object.entries(mistakes)) t.throws(() => parseHosts(bad, 'hosts'), { message });
});

test('a flood of steps is thinned to ten a second in the log, which keeps the last', (t) => {
  const logged = [];
  let milliseconds = 0;
  const log = limitSteps(
    (event) => logged.push(event),
    () => milliseconds,
  );
  for (let step = 1; step <= 20_050; step++, milliseconds++) log({ event: 'step', step });
  log({ event: 'run.finished' });
  t.is(logged[999].step, 1000);
  t.is(logged.filter(({ step }) => step > 5050 && step <= 15_050).length, 100);
  t.deepEqual(logged.slice(-2), [{ event: 'step', step: 20_050 }, { event: 'run.finished' }]);
});
