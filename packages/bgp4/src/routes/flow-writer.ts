// Flow specifications as UPDATEs (RFC 8955 §4).

import { type FlowFamily, type FlowWriter, OctetWriter, type WithheldReason } from "@polybgp/core";
import { AttributeCode, writeFlowRule } from "@polybgp/core/toolkit";
import { beginUpdate, endUpdate, roomWithin } from "./multiprotocol-update.js";
import type { Translator } from "./translation.js";

const { MP_REACH_NLRI, MP_UNREACH_NLRI } = AttributeCode;

export class Bgp4FlowWriter implements FlowWriter {
  readonly families: readonly FlowFamily[];
  /** The octets of a message that are left for attributes. */
  private readonly room: number;
  private readonly translator: Translator;
  private readonly value: OctetWriter = new OctetWriter();

  constructor(families: readonly FlowFamily[], room: number, translator: Translator) {
    this.families = families;
    this.room = room;
    this.translator = translator;
  }

  announce(
    out: OctetWriter,
    family: FlowFamily,
    attributes: Uint8Array,
    rule: Uint8Array,
  ): WithheldReason | undefined {
    if (!this.families.includes(family)) return "family";
    const list: Uint8Array = this.translator.translate("dropped", attributes);
    // A next hop of no octets, and the reserved one.
    const value: OctetWriter = writeFlowRule(this.value.reset().uint16(0), rule);
    if (value.length > roomWithin(this.room - list.length)) return "too-large";
    const start: number = beginUpdate(out, MP_REACH_NLRI, family, value.length);
    endUpdate(out.octets(value.view()).octets(list), start);
    return undefined;
  }

  withdraw(out: OctetWriter, family: FlowFamily, rule: Uint8Array): void {
    this.writeWithdrawal(out, family, writeFlowRule(this.value.reset(), rule));
  }

  endOfRib(out: OctetWriter, family: FlowFamily): void {
    this.writeWithdrawal(out, family, this.value.reset());
  }

  private writeWithdrawal(out: OctetWriter, family: FlowFamily, nlri: OctetWriter): void {
    // A rule that does not fit cannot have been announced.
    if (!this.families.includes(family) || nlri.length > roomWithin(this.room)) return;
    const start: number = beginUpdate(out, MP_UNREACH_NLRI, family, nlri.length);
    endUpdate(out.octets(nlri.view()), start);
  }
}
