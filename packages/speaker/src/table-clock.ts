import type { Plan, RangePlan } from "./config/plan.js";
import type { Profile } from "./config/profile.js";
import type { Context } from "./context.js";

/** The seconds between two ticks. Penalties halve in minutes. */
const TICK = 1;

function hasDamping({ peers, peerRanges }: Plan): boolean {
  const ranges: Profile[] = [...peerRanges.values()].map(
    ({ profile }: RangePlan): Profile => profile,
  );
  return [...peers.values(), ...ranges].some(
    ({ settings }: Profile): boolean => !!settings.damping,
  );
}

/** Tells the table the time, which it needs only while some peer has flap damping. */
export class TableClock {
  private readonly context: Context;
  private cancel: (() => void) | undefined;

  constructor(context: Context) {
    this.context = context;
  }

  follow(plan: Plan): void {
    this.stop();
    if (hasDamping(plan)) this.tick();
  }

  stop(): void {
    this.cancel?.();
    this.cancel = undefined;
  }

  private tick(): void {
    const { clock, rib, scheduler } = this.context;
    rib.setTime(clock.now());
    scheduler.wake();
    this.cancel = clock.after(TICK, (): void => this.tick());
  }
}
