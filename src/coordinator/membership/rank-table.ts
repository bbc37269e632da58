import type { Link } from '../../network/link.js';
import type { Hello } from '../../network/protocol.js';
import type { Emit } from '../status/events.js';

/** A process that has joined. */
export interface Member extends Omit<Hello, 'type'> {
  link: Link;
  /** Whom it has been waiting for: see the `beat` message. */
  stuck?: number;
  leaving?: boolean;
  announced?: boolean;
}

/** Who is which rank. A member's index is only a wish: two may share one, and those left over are spares. */
export class RankTable {
  readonly members = new Set<Member>();
  /** By rank. Empty until the number of ranks is known. */
  seats: (Member | undefined)[] = [];

  constructor(private readonly emit: Emit) {}

  get vacant(): number[] {
    return this.seats.flatMap((member, rank) => (member ? [] : rank));
  }

  resize(ranks: number): void {
    this.seats = Array<undefined>(ranks).fill(undefined);
    this.arrange();
  }

  add(member: Member): void {
    this.members.add(member);
    this.arrange();
  }

  /** Follow it with `arrange`, once the loss has been reported. Returns its rank, or −1 for a spare. */
  remove(member: Member): number {
    this.members.delete(member);
    const rank = this.seats.indexOf(member);
    if (rank >= 0) this.seats[rank] = undefined;
    return rank;
  }

  /** A member whose wish cannot be met takes another's seat only once that completes the set. */
  arrange(): void {
    if (this.seats.length === 0) return;
    const seated = new Set(this.seats);
    const standing = new Set([...this.members].filter((member) => !seated.has(member)));
    const seat = (member: Member, rank: number | undefined): void => {
      if (rank === undefined || rank >= this.seats.length || this.seats[rank]) return;
      this.seats[rank] = member;
      standing.delete(member);
      this.emit({ event: 'rank.joined', rank, pid: member.pid, host: member.host });
    };
    for (const member of standing) seat(member, member.index);
    for (const member of standing) if (member.index === undefined) seat(member, this.vacant[0]);
    if (standing.size >= this.vacant.length) for (const member of standing) seat(member, this.vacant[0]);
    for (const member of standing) {
      if (!member.announced) this.emit({ event: 'spare.joined', pid: member.pid, host: member.host });
      member.announced = true;
    }
  }
}
