// Runs the solver's ranks inside the test's own process, with no sockets and no files.
import { loadCase } from '../../dist/case/load.js';
import { inProcessCommunicators } from '../../dist/comm/communicator.js';
import { Decomposition } from '../../dist/coordinator/preparation/decomposition.js';
import { buildDomain, loadMesh } from '../../dist/coordinator/preparation/domain.js';
import { partition } from '../../dist/coordinator/preparation/partition.js';
import { summarise } from '../../dist/results/summary.js';
import { Simulation } from '../../dist/solver/simulation.js';

/** `reshape` may change the mesh that the case names, or return another. */
export async function prepare(input, { ranks = 1, set = [], reshape = (mesh) => mesh } = {}) {
  const definition = await loadCase(input, set);
  const { problem } = definition;
  const domain = buildDomain(definition, reshape(await loadMesh(definition)));
  const decomposition = new Decomposition(domain, await partition(domain.topology, ranks), problem.scalars.length > 0);
  /** The fields of the whole mesh, from each rank's owned shares. */
  const gather = (shares) =>
    shares[0].map((field, n) => {
      const { location, width } = field;
      const { owned, count } = decomposition.owners[location];
      const values = new field.values.constructor(width * count);
      owned.forEach((ids, rank) =>
        ids.forEach((id, k) => values.set(shares[rank][n].values.subarray(width * k, width * (k + 1)), width * id)),
      );
      return { ...field, values };
    });
  /** A rank's share of a whole field, ghosts included. */
  const scatter = (field, rank) => {
    const { location, width, values } = field;
    const ids = decomposition.idsOf(rank)[location];
    const share = new values.constructor(width * ids.length);
    return { ...field, values: share.map((_, k) => values[width * ids[Math.floor(k / width)] + (k % width)]) };
  };

  async function start(saved) {
    const simulations = await Promise.all(
      inProcessCommunicators(ranks).map((comm, rank) => {
        const subdomain = decomposition.subdomain(rank);
        const state = saved && { ...saved, fields: saved.fields.map((field) => scatter(field, rank)) };
        return Simulation.create(problem, subdomain, comm, state);
      }),
    );
    const onAll = (action) => Promise.all(simulations.map(action));
    const history = [];
    return {
      simulations,
      async advance(steps = Infinity) {
        for (let n = 0; n < steps && !simulations[0].status; n++)
          history.push((await onAll((rank) => rank.step()))[0].report);
        return history.at(-1);
      },
      async save() {
        const states = await onAll((rank) => rank.saveState());
        return { ...structuredClone({ ...states[0], fields: [] }), fields: gather(states.map(({ fields }) => fields)) };
      },
      async finish() {
        await this.advance();
        const fields = gather(await onAll((rank) => rank.outputFields()));
        const [outcome] = await onAll((rank) => rank.outcome());
        const { topology } = domain;
        const summary = summarise({
          definition,
          topology,
          outcome,
          costs: [],
          partitioner: '',
          recoveries: 0,
          phases: { all: 0 },
        });
        const field = (name, location = 'cell') =>
          fields.find((f) => f.name === name && f.location === location).values;
        return { ...summary, history, field, topology };
      },
    };
  }
  return { start };
}

/** The summary, with `history`, `topology` and `field(name, location)` added. */
export async function solve(input, options) {
  return (await (await prepare(input, options)).start()).finish();
}

export function largestDifference(a, b) {
  return a.reduce((largest, value, i) => Math.max(largest, Math.abs(value - b[i])), 0);
}

/** Asserts that the value is within a share of the expected one. */
export function near(t, value, expected, share) {
  t.true(Math.abs(value - expected) <= share * Math.abs(expected), `${value} is not within ${share} of ${expected}`);
}
