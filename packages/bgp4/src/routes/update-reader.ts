// UPDATE as routes: the checks of §6.3 as RFC 7606 revises them, with no object for a route.

import {
  type Family,
  type FlowChange,
  type FlowFamily,
  MessageError,
  type RouteChange,
} from "@polybgp/core";
import {
  AttributeCode,
  AttributeCursor,
  HEADER_LENGTH,
  isKnownAttribute,
  NO_OCTETS,
  type Received,
  TRANSITIVE,
  uint16At,
} from "@polybgp/core/toolkit";
import {
  attributeError,
  costOf,
  malformed,
  mandatoryCodes,
  missing,
  overrun,
  repeated,
} from "../attributes/errors.js";
import {
  familyAt,
  flowFamilyAt,
  isHostNextHop,
  type MultiprotocolRoutes,
  multiprotocolFlows,
  multiprotocolRoutes,
} from "../attributes/multiprotocol.js";
import {
  type AttributeRule,
  type Checking,
  isAs4,
  isMultiprotocol,
  ruleOf,
} from "../attributes/rules.js";
import { EMPTY_UPDATE_LENGTH } from "../messages/header.js";
import { checkedPrefixes, layoutOf, type NlriLayout, splitPathIds } from "../messages/nlri.js";
import { AttributeIndex } from "./attribute-index.js";
import { type Peering, peeringError } from "./peering-checks.js";

const { AS_PATH, NEXT_HOP, LOCAL_PREF, MP_REACH_NLRI } = AttributeCode;
const WITHDRAWN_START: number = HEADER_LENGTH + 2;
const NO_NEXT_HOP: Uint8Array = new Uint8Array(4);

type Flows = Omit<FlowChange, "attributes">;

export type ReceivedUpdate = Extract<Received, { type: "update" }>;

/** Reads the UPDATEs of one connection. */
export class UpdateReader {
  private readonly checking: Checking;
  private readonly peering: Peering;
  private readonly layouts: Readonly<Record<Family, NlriLayout>>;
  private readonly carriesIpv4: boolean;
  private readonly cursor: AttributeCursor = new AttributeCursor();
  private readonly index: AttributeIndex;

  // Of the message being read.
  private attributesStart = 0;
  private nlriStart = 0;
  private reach: MultiprotocolRoutes | undefined;
  private unreach: MultiprotocolRoutes | undefined;
  private flowReach: Flows | undefined;
  private flowUnreach: Flows | undefined;
  private errors: MessageError[] | undefined;
  /** The first fault that calls for treat-as-withdraw. */
  private spoiled: MessageError | undefined;

  constructor(checking: Checking, peering: Peering) {
    const { addPath, families } = peering;
    this.checking = checking;
    this.peering = peering;
    this.layouts = { ipv4: layoutOf("ipv4", addPath), ipv6: layoutOf("ipv6", addPath) };
    this.carriesIpv4 = families.includes("ipv4");
    this.index = new AttributeIndex(checking.width);
  }

  /** Reads a message whose header was checked. Throws a `MessageError` if the session must end. */
  read(message: Uint8Array): ReceivedUpdate {
    this.start(message);
    const hasNlri: boolean = this.nlriStart < message.length;
    this.readAttributes(message, hasNlri);
    if (hasNlri || this.reach || this.flowReach) {
      this.checkMandatory(hasNlri);
    } else if (this.spoiled && !this.index.saw(MP_REACH_NLRI)) {
      // RFC 7606 §5.2: attributes without routes suggest that the routes were missed.
      const { fault, message: cause, data, offset } = this.spoiled;
      throw new MessageError(fault, cause, { data, offset });
    }
    const changes: RouteChange[] = this.changes(message);
    const endOfRib: Family | undefined = changes.length === 0 ? this.endOfRib(message) : undefined;
    const flows: Partial<ReceivedUpdate> | undefined =
      (this.flowReach || this.flowUnreach) && this.flows(message);
    const update: ReceivedUpdate = { type: "update", changes, errors: this.errors, endOfRib };
    // A view of the message would keep the whole read alive while the peer is quiet.
    this.forget(NO_OCTETS);
    return flows ? { ...update, ...flows } : update;
  }

  private forget(message: Uint8Array): void {
    this.index.reset(message);
    this.cursor.over(message);
    this.reach = this.unreach = this.errors = this.spoiled = undefined;
    this.flowReach = this.flowUnreach = undefined;
  }

  private start(message: Uint8Array): void {
    this.forget(message);
    this.attributesStart = WITHDRAWN_START + uint16At(message, HEADER_LENGTH) + 2;
    const fits: boolean = this.attributesStart <= message.length;
    this.nlriStart =
      this.attributesStart + (fits ? uint16At(message, this.attributesStart - 2) : 0);
    if (this.nlriStart <= message.length) return;
    const field: string = fits ? "Total Path Attribute Length" : "Withdrawn Routes Length";
    throw new MessageError("malformed-attribute-list", `${field} runs past the end of the UPDATE`, {
      offset: fits ? this.attributesStart - 2 : HEADER_LENGTH,
    });
  }

  /** RFC 7606 §3 h: the strongest handling wins. Only the first fault of each is reported. */
  private report(error: MessageError): void {
    if (error.handling === "reset") throw error;
    if (error.handling === "withdraw") this.spoiled ??= error;
    this.errors ??= [];
    if (!this.errors.some(({ handling }: MessageError): boolean => handling === error.handling)) {
      this.errors.push(error);
    }
  }

  private readAttributes(message: Uint8Array, hasNlri: boolean): void {
    const { cursor, index, checking } = this;
    cursor.over(message, this.attributesStart, this.nlriStart);
    while (this.advance()) {
      const { code } = cursor;
      if (!index.saw(code)) {
        if (this.admits(cursor, hasNlri)) index.keep(cursor);
        else index.drop(code);
        continue;
      }
      // An error is costly to make, and a message has room for thousands of repeats.
      const fatal: boolean = checking.literal || isMultiprotocol(code);
      if (fatal || !this.errors) this.report(repeated(cursor, checking));
      index.drop(code);
    }
  }

  private advance(): boolean {
    const { cursor } = this;
    try {
      return cursor.next();
    } catch {
      this.report(overrun(cursor.octets, cursor.end, this.nlriStart, this.checking));
      return false;
    }
  }

  /** Checks the attribute at the cursor, and says whether it belongs with the routes. */
  private admits(cursor: AttributeCursor, hasNlri: boolean): boolean {
    const { checking } = this;
    const { code } = cursor;
    const rule: AttributeRule | undefined = ruleOf(code, checking.extensions);
    // RFC 5065 §5.2: LOCAL_PREF passes between the members of a confederation.
    const foreign: boolean =
      this.peering.external === true &&
      rule?.internalOnly === true &&
      !(checking.confederation && code === LOCAL_PREF);
    // RFC 7606 §7.5 drops it unread; RFC 4760 §3 ignores a NEXT_HOP that no route uses.
    if (foreign && !checking.literal) return false;
    if (code === NEXT_HOP && !hasNlri && checking.extensions) return false;
    const error: MessageError | undefined = attributeError(cursor, rule, checking);
    if (error) {
      this.report(error);
      return false;
    }
    if (!rule) return (cursor.flags & TRANSITIVE) !== 0 && !isKnownAttribute(code);
    if (isMultiprotocol(code)) {
      this.readMultiprotocol(cursor);
      return false;
    }
    if (isAs4(code) && checking.width === 4) {
      const flaw: string = "has no place between four-octet speakers";
      this.report(malformed(cursor, "bad-optional-attribute", flaw, "discard"));
      return false;
    }
    return !foreign;
  }

  private readMultiprotocol(cursor: AttributeCursor): void {
    const family: Family | undefined = familyAt(cursor);
    const flowFamily: FlowFamily | undefined = family ? undefined : flowFamilyAt(cursor);
    if (flowFamily && this.peering.flowFamilies?.includes(flowFamily)) {
      const flows: Flows = { family: flowFamily, rules: multiprotocolFlows(cursor, flowFamily) };
      if (cursor.code === MP_REACH_NLRI) this.flowReach = flows;
      else this.flowUnreach = flows;
      return;
    }
    if (!family || !this.peering.families.includes(family)) {
      const flaw: string = "is of a family that was not agreed";
      this.report(malformed(cursor, "bad-optional-attribute", flaw, "discard"));
      return;
    }
    const routes: MultiprotocolRoutes = multiprotocolRoutes(
      cursor,
      this.layouts[family],
      this.peering.extendedNextHop === true,
    );
    if (!routes.nextHop) {
      this.unreach = routes;
      return;
    }
    this.reach = routes;
    if (!isHostNextHop(routes.nextHop)) {
      const flaw: string = "has a next hop that is no host address";
      this.report(
        malformed(cursor, "bad-optional-attribute", flaw, costOf("withdraw", this.checking)),
      );
    }
  }

  private checkMandatory(hasNlri: boolean): void {
    const { index, checking, attributesStart } = this;
    for (const code of mandatoryCodes(hasNlri)) {
      if (!index.saw(code)) this.report(missing(code, attributesStart, checking));
    }
    const error: MessageError | undefined = this.spoiled
      ? undefined
      : peeringError(index, this.peering, checking, attributesStart);
    if (error) this.report(error);
  }

  /** Withdrawals come first: §4.3 has a prefix that stands in both lists announced. */
  private changes(message: Uint8Array): RouteChange[] {
    const { reach, unreach } = this;
    const withdrawn: Uint8Array = this.ipv4(message, WITHDRAWN_START, this.attributesStart - 2);
    const nlri: Uint8Array = this.ipv4(message, this.nlriStart, message.length);
    const attributes: Uint8Array | undefined = nlri.length > 0 ? this.attributes() : undefined;
    if (
      withdrawn.length === 0 &&
      nlri.length > 0 &&
      !reach &&
      !unreach &&
      !this.layouts.ipv4.pathIds
    ) {
      return [{ family: "ipv4", prefixes: nlri, attributes }];
    }
    const changes: RouteChange[] = [];
    const add = (family: Family, prefixes: Uint8Array, attributes?: Uint8Array): void => {
      if (prefixes.length === 0) return;
      if (this.layouts[family].pathIds)
        changes.push({ family, ...splitPathIds(prefixes), attributes });
      else changes.push({ family, prefixes, attributes });
    };
    add("ipv4", withdrawn);
    if (unreach) add(unreach.family, unreach.prefixes);
    add("ipv4", nlri, attributes);
    if (reach) add(reach.family, reach.prefixes, this.attributes(reach.nextHop));
    return changes;
  }

  private flows(message: Uint8Array): Partial<ReceivedUpdate> {
    const { flowReach, flowUnreach } = this;
    if (flowUnreach?.rules.length === 0 && this.hasOneAttribute(message))
      return { flowEndOfRib: flowUnreach.family };
    const flows: FlowChange[] = [];
    if (flowUnreach?.rules.length) flows.push({ ...flowUnreach, attributes: undefined });
    if (flowReach?.rules.length)
      flows.push({ ...flowReach, attributes: this.attributes(NO_NEXT_HOP) });
    return flows.length > 0 ? { flows } : {};
  }

  private ipv4(message: Uint8Array, start: number, end: number): Uint8Array {
    if (start === end) return NO_OCTETS;
    const prefixes: Uint8Array = checkedPrefixes(message, start, end, this.layouts.ipv4);
    if (this.carriesIpv4) return prefixes;
    const cause: string = "the UPDATE has IPv4 routes, and that family was not agreed";
    this.report(new MessageError("bad-network", cause, { offset: start, handling: "discard" }));
    return NO_OCTETS;
  }

  /** The canonical attributes, or nothing if the routes are to be treated as withdrawn. */
  private attributes(nextHop?: Uint8Array): Uint8Array | undefined {
    if (this.spoiled) return undefined;
    const { index, attributesStart, nlriStart } = this;
    const attributes: Uint8Array | undefined = index.canonical(attributesStart, nlriStart, nextHop);
    if (attributes) return attributes;
    const flaw: string = "is too long to be held in four-octet numbers";
    this.report(malformed(index.at(AS_PATH), "malformed-as-path", flaw, "withdraw"));
    return undefined;
  }

  /** RFC 4724 §2: an empty UPDATE, or one with nothing but an empty MP_UNREACH_NLRI. */
  private endOfRib(message: Uint8Array): Family | undefined {
    if (!this.checking.extensions) return undefined;
    if (message.length === EMPTY_UPDATE_LENGTH) return this.carriesIpv4 ? "ipv4" : undefined;
    return this.hasOneAttribute(message) ? this.unreach?.family : undefined;
  }

  private hasOneAttribute(message: Uint8Array): boolean {
    return this.cursor.start === EMPTY_UPDATE_LENGTH && this.cursor.end === message.length;
  }
}
