// Runs the example through a real sshd, mpirun and Slurm, all set up here, on loopback in a network namespace
// of their own. Needs root, openssh-server, openmpi-bin, slurm-wlm and munge.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { allEnd, readSummary, start, watch } from '../../test/support/cluster.js';
import { EXAMPLE, ROOT, expectExit, folder, install, reference, scratch, system, trial } from './support.js';

const SETTINGS = ['--set', 'checkpoint.steps=5'];
const inScratch = (name) => path.join(scratch, name);

function write(name, text) {
  writeFileSync(inScratch(name), text, { mode: 0o600 });
  return inScratch(name);
}

function background(command, options) {
  const job = watch(command, options);
  trial.teardown(() => job.child.kill('SIGKILL'));
  return job;
}

async function eventually(attempt) {
  for (let tries = 300; ; tries--) {
    try {
      return attempt();
    } catch (error) {
      if (tries === 0) throw error;
      await sleep(200);
    }
  }
}

function conclude(name, out, recoveries) {
  checkSameBits(out);
  assert.equal(readSummary(out).recoveries, recoveries);
  console.log(`${name}: same bits as the local run`);
}

async function killRankAtCheckpoint(job) {
  await job.until('checkpoint');
  process.kill(job.pidOf(1), 'SIGKILL');
}

async function overSsh() {
  for (const key of ['host-key', 'user-key']) system('ssh-keygen -q -t ed25519 -N', '', '-f', inScratch(key));
  mkdirSync('/run/sshd', { recursive: true });
  const settings = `ListenAddress 127.0.0.1:2222\nHostKey ${inScratch('host-key')}\nPidFile none\nStrictModes no
    AuthorizedKeysFile ${inScratch('user-key.pub')}\nPasswordAuthentication no\nUsePAM yes`;
  background(['/usr/sbin/sshd', '-D', '-e', '-f', write('sshd_config', settings)]);
  const known = write('known_hosts', `[127.0.0.1]:2222 ${readFileSync(inScratch('host-key.pub'))}`);
  const ssh = `ssh -F none -p 2222 -i ${inScratch('user-key')} -o UserKnownHostsFile=${known}`;
  await eventually(() => system(`${ssh} -o BatchMode=yes 127.0.0.1 true`));
  const hosts = write('hosts', '127.0.0.1 slots=2\n');
  const run = (out, ...more) =>
    start(trial, ['run', EXAMPLE, ...SETTINGS, '--hosts', hosts, '--ssh', ssh, '--out', out, ...more]);

  await expectExit(run(folder('ssh')));
  conclude('ssh', folder('ssh'), 0);

  // On every interface, so that the ranks have to work out the coordinator's address.
  const job = run(folder('ssh-kill'), '--remote-command', inScratch('bin/tetraflow'), '--listen', ':0');
  await killRankAtCheckpoint(job);
  await expectExit(job);
  conclude('ssh, with a rank killed', folder('ssh-kill'), 1);

  const doomed = run(folder('ssh-orphans'));
  await doomed.until('step');
  doomed.child.kill('SIGKILL');
  assert(await allEnd([doomed.pidOf(0), doomed.pidOf(1)], 15));
  console.log('ssh, with the coordinator killed: no rank left');
}

async function underMpirun(spares) {
  const [out, env] = [folder(`mpirun-${spares}`), { TETRAFLOW_TOKEN: randomBytes(16).toString('hex') }];
  const job = start(trial, ['coordinator', EXAMPLE, ...SETTINGS, '--ranks', 2, '--out', out, '--wait', 30], { env });
  const mpirun = `mpirun --allow-run-as-root --oversubscribe --enable-recovery -np ${2 + spares} -x TETRAFLOW_TOKEN`;
  const ranks = background(`${mpirun} tetraflow rank --coordinator ws://127.0.0.1:7070`.split(' '), { env });
  if (spares > 0) await killRankAtCheckpoint(job);
  await expectExit(job);
  const code = await ranks.ended;
  assert(spares > 0 || code === 0, ranks.stderr);
  conclude(spares > 0 ? 'mpirun, with a spare and a rank killed' : 'mpirun', out, spares);
}

async function startSlurm() {
  const [socket, key] = [inScratch('munge.socket'), write('munge.key', randomBytes(128))];
  const files = ['pid', 'seed', 'log'].map((kind) => `--${kind}-file=${inScratch(`munge.${kind}`)}`);
  background(['munged', '--foreground', `--socket=${socket}`, `--key-file=${key}`, ...files]);
  await eventually(() => system(`munge --no-input --socket=${socket}`));
  const settings = `ClusterName=trial SlurmctldHost=localhost(127.0.0.1) SlurmUser=root AuthInfo=socket=${socket}
    StateSaveLocation=${folder('slurm-state')} SlurmdSpoolDir=${folder('slurm-spool')} MpiDefault=none
    SlurmctldPidFile=${inScratch('slurmctld.pid')} SlurmdPidFile=${inScratch('slurmd.pid')} MailProg=/bin/true
    ProctrackType=proctrack/linuxproc TaskPlugin=task/none SlurmdParameters=config_overrides`;
  const nodes = 'NodeName=localhost NodeAddr=127.0.0.1 CPUs=4\nPartitionName=all Nodes=ALL Default=YES\n';
  process.env.SLURM_CONF = write('slurm.conf', `${settings.split(/\s+/).join('\n')}\n${nodes}`);
  const daemons = ['slurmctld', 'slurmd'].map((daemon) => background([daemon, '-D']));
  await eventually(() => assert.equal(system('sinfo -h -o %T'), 'idle', daemons.map(({ stderr }) => stderr).join()));
}

/** Submits the batch script from deploy/, and does something to the job after its first checkpoint. */
async function submit(out, log, exitCode, disturb, request = ['--ntasks=4']) {
  const script = path.join(ROOT, 'deploy/slurm.sbatch');
  const sbatch = ['sbatch', '--wait', '--parsable', ...request, `--output=${inScratch(log)}`];
  const job = background([...sbatch, script, EXAMPLE, ...SETTINGS, '--out', out, '--wait=30'], { cwd: scratch });
  const logged = (name) => JSON.parse(readFileSync(inScratch(log), 'utf8').match(`.*"event":"${name}".*`)[0]);
  if (disturb) {
    await eventually(() => logged('checkpoint'));
    disturb({ id: system('squeue -h -o %i'), pid: logged('rank.joined').pid });
  }
  assert.equal(await job.ended, exitCode, readFileSync(inScratch(log), 'utf8').slice(-2000));
}

async function underSlurm() {
  await startSlurm();
  await submit(folder('slurm'), 'plain.log', 0);
  conclude('sbatch and srun', folder('slurm'), 0);
  const bare = ['--nodes=1', '--ntasks-per-node=4', `--export=TETRAFLOW=${inScratch('bin/tetraflow')},SLURM_CONF`];
  await submit(folder('slurm-bare'), 'bare.log', 0, undefined, bare);
  conclude('Slurm, with --ntasks-per-node and no environment', folder('slurm-bare'), 0);
  await submit(folder('slurm-kill'), 'kill.log', 0, ({ pid }) => process.kill(pid, 'SIGKILL'));
  conclude('Slurm, with a rank killed', folder('slurm-kill'), 1);
  await submit(folder('slurm-limit'), 'limit.log', 143, ({ id }) => system(`scancel --batch --signal=TERM ${id}`));
  await submit(folder('slurm-limit'), 'again.log', 0);
  conclude('Slurm, signalled as before a time limit and submitted again', folder('slurm-limit'), 0);
}

if (!process.argv.includes('--unshared')) {
  const again = ['--net', '--uts', ...process.argv, '--unshared'];
  process.exit(spawnSync('unshare', again, { stdio: 'inherit' }).status ?? 1);
}
assert.equal(system('ip -brief link show up'), '', 'This must have a network namespace of its own.');
system('ip link set lo up');
// mpirun wants some interface besides loopback. This one leads nowhere.
system('ip link add name near type veth peer name far');
for (const step of ['address add 10.78.0.1/24 dev near', 'link set near up', 'link set far up']) system(`ip ${step}`);
system('hostname localhost');
// munged insists that everyone can reach its socket.
chmodSync(scratch, 0o755);
install();
const checkSameBits = await reference([EXAMPLE, ...SETTINGS, '--ranks', 2]);
await overSsh();
await underMpirun(0);
await underMpirun(1);
await underSlurm();
process.exit(0);
