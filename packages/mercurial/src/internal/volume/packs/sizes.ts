const [KiB, MiB] = [2 ** 10, 2 ** 20]

/** Sizes in bytes. None is part of the stored format, and the simulator shrinks them all. */
export const sizes = {
  /** A writer holds one pack for each lane in memory. */
  maxPack: 16 * MiB,
  /** Fewer bytes are not worth a request of their own, and go into the log. */
  minPack: 128 * KiB,
  /** A pack up to this size is fetched whole. */
  smallPack: MiB,
  /** A transaction takes the lease before it uploads a pack of this size. */
  leasedPack: MiB,

  /** Every commit uploads the log, so it stays short. */
  log: 32 * KiB,
  /** A top-level key up to this size stays in the log, so that reading it costs no request. */
  resident: KiB,
  /** A reader fetches the pack of the recent table whole, and each checkpoint writes it again. */
  recent: 512 * KiB,
  /** The least for a block of the base. */
  block: 32 * KiB,
  /** So many bytes may be dead before a new base frees them. */
  released: 4 * MiB,
  /** A shorter extent is joined to what follows it, whatever the size of that. */
  topLevelExtent: MiB,
  nestedExtent: 128 * KiB,

  packCache: 32 * MiB,
  /** A parsed table takes about ten times its stored size. */
  tableCache: 2 * MiB,
  /** A request takes about as long as this many bytes do. */
  request: 256 * KiB,
  /** Files lie in the order of their names, so several misses in one window mean that its other files will be read too. */
  readAhead: 4 * MiB
}
