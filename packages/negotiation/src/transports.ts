import type { Agreement, MessageCounts, State } from "@polybgp/core";
import { hasRestarted, type Ruling, settleCollision } from "./collision.js";
import { MAX_TRANSPORTS } from "./limits.js";
import type { NegotiatingTransport } from "./opening.js";
import { addCounts, type Outbox } from "./outbox.js";
import type { Host, Transport } from "./transport.js";
import type { TransportId } from "./types.js";

const PROGRESS: readonly State[] = [
  "Idle",
  "Active",
  "Connect",
  "OpenSent",
  "OpenConfirm",
  "Established",
];

/** The live transports of one peer, oldest first, and which of them may stay. */
export class Transports extends Map<TransportId, NegotiatingTransport> {
  find(test: (transport: Transport) => boolean): Transport | undefined {
    return [...this.values()].find(test);
  }

  furthest(): Transport | undefined {
    let best: Transport | undefined;
    for (const transport of this.values()) {
      if (PROGRESS.indexOf(transport.state) > PROGRESS.indexOf(best?.state ?? "Idle"))
        best = transport;
    }
    return best;
  }

  /** Another transport on which the peer's OPEN was accepted. */
  rival(transport?: Transport): Transport | undefined {
    return this.find(
      (other: Transport): boolean =>
        other !== transport && other.connection?.agreement !== undefined,
    );
  }

  /** The messages of these transports and of all before them. */
  counts(direction: "sent" | "received", host: Host): MessageCounts {
    const sum: Record<string, number> = { ...host[direction] };
    for (const { connection } of this.values()) addCounts(sum, connection?.[direction]);
    return sum;
  }

  /** One place is kept for our own connection. The oldest goes, or silent ones would shut the peer out. */
  evictOldest(outbox: Outbox): void {
    const accepted: Transport[] = [...this.values()].filter(
      ({ exchange }: Transport): boolean => !exchange.dialled,
    );
    if (accepted.length < MAX_TRANSPORTS) return;
    const oldest: Transport = accepted[accepted[0].connection?.agreement ? 1 : 0];
    const text: string = "the peer has too many connections open; the oldest is closed";
    outbox.note({ kind: "turned-away", id: oldest.exchange.id, text });
    this.delete(oldest.exchange.id);
    oldest.end({ by: "local", reason: text, fault: "rejected" });
  }

  /** Whether a transport with a valid OPEN must yield to another. If the other must, it is ended. */
  losesCollision(newcomer: Transport, agreement: Agreement, { options, outbox }: Host): boolean {
    const earlier: Transport | undefined = this.rival(newcomer);
    if (!earlier?.connection?.agreement) return false;
    const isEstablished: boolean = earlier.state === "Established";
    if (isEstablished && hasRestarted(earlier.connection.agreement, newcomer.exchange.dialled)) {
      this.supersede(earlier);
      return false;
    }
    const { newcomerWins, because }: Ruling =
      isEstablished && !options.collisionDetectEstablished
        ? { newcomerWins: false, because: "it is established" }
        : settleCollision(
            earlier.contender(earlier.connection.agreement),
            newcomer.contender(agreement),
            options,
          );
    const { id, dialled } = (newcomerWins ? newcomer : earlier).exchange;
    const kept: string = `the one that ${dialled ? "we" : "the peer"} opened`;
    const text: string = `two connections collide; ${kept} is kept because ${because}`;
    outbox.note({ kind: "collision", id, text });
    if (newcomerWins) {
      earlier.dismiss({ type: "collision" }, { by: "local", reason: text, fault: "collision" });
    }
    return !newcomerWins;
  }

  /** RFC 4724 §5: the old connection ends as if its transport had, with no NOTIFICATION. */
  private supersede(old: Transport): void {
    const cause: string = "the peer has restarted and connected again";
    this.delete(old.exchange.id);
    old.dismiss({ type: "closed", cause }, { by: "transport", reason: cause, graceful: true });
  }
}
