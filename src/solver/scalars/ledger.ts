import type { Context } from '../context.js';
import type { Balance } from '../reports.js';
import type { ScalarGroup } from './group.js';
import type { Measures } from './pair.js';

const FLOWS = ['inflow', 'outflow', 'made'] as const;

/** Each species' account over time: what entered, left and was made, beside what the mesh holds. */
export class Ledger {
  /** Per scalar: the initial content, the present one, and for each flow its total and its last increment. */
  private readonly accounts: Float64Array[];

  constructor(private readonly context: Context) {
    this.accounts = context.problem.scalars.map(({ name }) =>
      context.state.list(`ledger.${name}`, 2 + 2 * FLOWS.length),
    );
  }

  open(group: ScalarGroup, measures: Measures[]): void {
    this.accountsOf(group).forEach((account, n) => account.fill(0).fill(measures[n].content, 0, 2));
  }

  /** Integrates the flows by the step's own rule: increment = flow / rate + β × the last increment. */
  book(group: ScalarGroup, measures: Measures[], rate: number, beta: number): void {
    this.accountsOf(group).forEach((account, n) => {
      account[1] = measures[n].content;
      FLOWS.forEach((flow, k) => {
        account[3 + 2 * k] = measures[n][flow] / rate + beta * account[3 + 2 * k];
        account[2 + 2 * k] += account[3 + 2 * k];
      });
    });
  }

  balances(): Record<string, Balance> {
    const { scalars, density } = this.context.problem;
    const entries = this.accounts.map((account, n) => {
      const [initial, final, inflow, , outflow, , produced] = account.map((amount) => density * amount);
      return [scalars[n].name, { initial, final, inflow, outflow, produced }] as const;
    });
    return Object.fromEntries(entries.filter((_, n) => !scalars[n].modelled));
  }

  private accountsOf(group: ScalarGroup): Float64Array[] {
    return group.pairs.flatMap(({ members }) => members.map((member) => this.accounts[member]));
  }
}
