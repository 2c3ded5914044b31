import { genWith, makeSemaphore } from "#effect"
import type { CommitError } from "@revlog/core"
import { forEachPooled } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { toBytes } from "../../format/ByteString.js"
import type { Extent, Pack } from "./Content.js"
import { formatPackName, randomId } from "./packNames.js"
import type { PackReader } from "./PackReader.js"
import { sizes } from "./sizes.js"

/** The header also keeps a store from mistaking a pack for one of its own files, whatever bytes follow. */
export const packHeader = toBytes("revlog pack 1\n")

/** Bytes that are read or replaced together go into the same packs. */
export type Lane = "topLevel" | "nested"

/** The packs that one spool, transaction or checkpoint writes. It holds one for each lane in memory. */
export class Upload {
  /** The packs that may be in the store, and that the log does not refer to. */
  readonly unlinked = new Set<string>()

  /** The volume that it was begun in. A removal deletes its packs, whatever the fence of a later volume says. */
  volumeId: string | undefined
  private id: string | undefined
  private readonly filling = new Map<Lane, Pack>()
  private readonly mutex = makeSemaphore(1)
  /** How many calls hold the mutex or wait for it. While none does, bytes that fit need not take it. */
  private writing = 0
  private serial = 0

  constructor(
    private readonly reader: PackReader,
    /** The log's sequence before anything that goes into the packs was read. */
    readonly epoch: number,
    private readonly beforeWrite: (size: number) => Effect.Effect<void, CommitError> = () => Effect.void
  ) {}

  /** Copies `bytes`, and writes each pack that they fill. */
  append(lane: Lane, bytes: Uint8Array): Effect.Effect<Array<Extent>, CommitError> {
    const inPieces = genWith(this, function* () {
      const extents: Array<Extent> = []
      for (let at = 0; at < bytes.length; at += extents.at(-1)!.length) {
        if (this.roomIn(lane) < Math.min(bytes.length - at, sizes.maxPack / 4)) yield* this.write(lane)
        extents.push(this.put(lane, bytes.subarray(at, at + this.roomIn(lane))))
      }
      return extents
    })
    return Effect.suspend(() =>
      this.writing === 0 && bytes.length > 0 && bytes.length <= this.roomIn(lane)
        ? Effect.succeed([this.put(lane, bytes)])
        : this.exclusively(inPieces)
    )
  }

  /** For bytes that lie in one pack and name it, so that they depend on whether the pack before it has been written. */
  appendWhole(lane: Lane, encode: () => Uint8Array): Effect.Effect<Extent, CommitError> {
    return Effect.suspend(() => {
      const bytes = encode()
      return bytes.length <= this.roomIn(lane)
        ? Effect.succeed(this.put(lane, bytes))
        : Effect.map(this.write(lane), () => this.put(lane, encode()))
    })
  }

  /** Writes the packs that are being filled, if they hold at least `minSize` bytes. */
  flush(lanes: ReadonlyArray<Lane>, minSize = sizes.minPack): Effect.Effect<void, CommitError> {
    const isDue = (lane: Lane): boolean => (this.filling.get(lane)?.size ?? 0) >= minSize
    const write = Effect.suspend(() => forEachPooled(lanes.filter(isDue), lanes.length, (lane) => this.write(lane)))
    return Effect.suspend(() =>
      this.writing > 0 || lanes.some(isDue) ? this.exclusively(Effect.asVoid(write)) : Effect.void
    )
  }

  /** Whether one of `packs` is its own, and may have been deleted. */
  isFenced(fence: number, packs: ReadonlySet<string>): boolean {
    return this.epoch < fence && [...this.unlinked].some((name) => packs.has(name))
  }

  /** Deletes the unlinked packs. A later sweep finds any that cannot be deleted now. */
  readonly discard: Effect.Effect<void> = Effect.suspend(() =>
    this.unlinked.size === 0 ? Effect.void : Effect.asVoid(this.reader.folder.remove(this.unlinked))
  )

  private exclusively<A>(work: Effect.Effect<A, CommitError>): Effect.Effect<A, CommitError> {
    const [enter, leave] = [Effect.sync(() => this.writing++), Effect.sync(() => this.writing--)]
    return Effect.acquireUseRelease(
      enter,
      () => this.mutex.withPermits(1)(work),
      () => leave
    )
  }

  private roomIn(lane: Lane): number {
    return sizes.maxPack - (this.filling.get(lane)?.size ?? packHeader.length)
  }

  private put(lane: Lane, bytes: Uint8Array): Extent {
    const pack = this.filling.get(lane) ?? this.begin(lane)
    const [offset, end] = [pack.size, pack.size + bytes.length]
    if (end > pack.bytes!.length) {
      // Pages that are never touched cost nothing, so a large pack gets all its room at once.
      const grown = new Uint8Array(end > 2 ** 20 ? Math.max(end, sizes.maxPack) : 4 * end)
      grown.set(pack.bytes!.subarray(0, offset))
      pack.bytes = grown
    }
    pack.bytes!.set(bytes, offset)
    pack.size = end
    return { pack, offset, length: bytes.length }
  }

  private begin(lane: Lane): Pack {
    const name = formatPackName(
      { epoch: this.epoch, time: Date.now(), upload: (this.id ??= randomId()) },
      this.serial++
    )
    return this.filling.set(lane, { name, size: packHeader.length, bytes: packHeader }).get(lane)!
  }

  /** After a failure the pack stays in memory, and takes no more bytes, since the store may have it after all. */
  private write(lane: Lane): Effect.Effect<void, CommitError> {
    return genWith(this, function* () {
      const pack = this.filling.get(lane)
      if (!pack) return
      const bytes = pack.bytes!.subarray(0, pack.size)
      yield* this.beforeWrite(pack.size)
      this.filling.delete(lane)
      this.unlinked.add(pack.name)
      yield* this.reader.folder.write(pack.name, bytes)
      this.reader.remember(pack.name, bytes)
      pack.bytes = undefined
    })
  }
}
