import { AttributeCode as CANONICAL } from "@polybgp/core/toolkit";

const { BGP1_PATH: _neverOnTheWire, ...ON_THE_WIRE } = CANONICAL;

/** The type codes of path attributes, by their names in the RFCs. */
export const AttributeCode: typeof ON_THE_WIRE = ON_THE_WIRE;
