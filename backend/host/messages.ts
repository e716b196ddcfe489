// The flits that configure a tile for a kernel. Both the generated driver and the C stub hold them as tables.

/** When configuration `from` stops with the flit `notice`, `flits` turn it into configuration `to` and start it. */
export interface Switch {
  from: number;
  to: number;
  notice: number;
  flits: number[];
}

export interface ConfigurationMessages {
  /** The whole first configuration. */
  first: number[];
  switches: Switch[];
}
