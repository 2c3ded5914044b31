import { fromNullishOr, genWith } from "#effect"
import { type ByteRange, ShortRead, type Snapshot, StaleSnapshot, type StoreError, StoreFailure } from "@revlog/core"
import { lengthOf, sliceExtents } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import { concatUint8Arrays } from "uint8array-extras"
import type { Bucket } from "../bucket/Bucket.js"
import { type Extent, plainSource } from "../format/extents.js"
import { nameInRoot, partName } from "../format/names.js"
import { type PlainObject, sizeOf, type StoredFile } from "../format/Root.js"
import { checkName } from "./checkName.js"
import { generationOf, type Head, loadHead, rootOf, versionOf } from "./Head.js"

/** A file, and the plain object that it may lie in. */
interface Located extends StoredFile {
  readonly plain: PlainObject | undefined
}

/** An object that does not hold what a head says it does. */
class Gone {
  readonly _tag = "Gone"
  constructor(
    readonly source: string,
    readonly object: string,
    readonly isMissing: boolean
  ) {}
}

const wholeOf = (plain: PlainObject): Located => ({
  extents: sliceExtents([{ source: plainSource, offset: 0, length: plain.size }], 0),
  tail: new Uint8Array(),
  plain
})

/** A snapshot of one head. Segments never change, so it needs no lock. */
export class BucketSnapshot implements Snapshot {
  readonly version: string
  readonly generation: string
  readonly isVersionUnique: boolean

  /** The companions that were looked up as plain objects. The first answer is kept. */
  readonly plainCompanions = new Map<string, PlainObject | undefined>()
  /** A later head of the same generation, which knows where bytes went when their segments were merged away. */
  private successor: Head | undefined

  constructor(
    readonly bucket: Bucket,
    readonly key: string,
    readonly head: Head,
    /** Whether the caller has said that no companion is a plain object. */
    private readonly hasNoCompanions = false
  ) {
    this.version = versionOf(head)
    this.generation = generationOf(head)
    this.isVersionUnique = head._tag === "Root"

    if (rootOf(head).segments.size > 0) bucket.segments.see(this)
    else bucket.segments.drop(key)
  }

  readonly size = (file: string): Effect.Effect<Option.Option<number>, StoreError> =>
    Effect.map(this.locate(file), (located) => Option.map(fromNullishOr(located), sizeOf))

  readonly read = (file: string, range: ByteRange): Effect.Effect<Uint8Array, StoreError> =>
    Effect.flatMap(this.locate(file), (located): Effect.Effect<Uint8Array, StoreError> => {
      const { head, key } = this
      const { start, end } = range
      const size = located ? sizeOf(located) : 0
      if (end > size) return new ShortRead({ file, end, size })
      if (!located || start >= end) return Effect.succeed(new Uint8Array())
      if (file === key && head._tag === "Plain" && end <= head.start.length)
        return Effect.succeed(head.start.slice(start, end))
      return this.fetch(file, located, range)
    })

  locate(file: string): Effect.Effect<Located | undefined, StoreError> {
    return Effect.flatMap(checkName(this.bucket, file), () => {
      const { head, key } = this
      if (file === key && head._tag === "Plain") return Effect.succeed(wholeOf({ etag: head.etag, size: head.size }))
      const root = rootOf(head)
      const name = nameInRoot(key, file)
      const stored = root.files.get(name)
      const mayBePlain =
        !this.hasNoCompanions && file !== key && !root.plain.has(name) && (head._tag !== "Root" || root.adopted)
      if (stored || !mayBePlain) return Effect.succeed(stored && { ...stored, plain: root.plain.get(name) })
      return Effect.map(this.findPlain(file), (plain) => plain && wholeOf(plain))
    })
  }

  private findPlain(file: string): Effect.Effect<PlainObject | undefined, StoreError> {
    return genWith(this, function* () {
      if (this.plainCompanions.has(file)) return this.plainCompanions.get(file)
      const found = yield* this.bucket.head(file)
      // It may have existed when the snapshot was taken, and have been replaced and collected since.
      if (!found && this.head._tag !== "Missing") yield* this.reload()
      if (!this.plainCompanions.has(file))
        this.plainCompanions.set(file, found && { etag: found.etag, size: found.size })
      return this.plainCompanions.get(file)
    })
  }

  private reload(): Effect.Effect<Head, StoreError> {
    return Effect.filterOrFail(
      loadHead(this.bucket, this.key),
      (latest) => generationOf(latest) === this.generation,
      () => new StaleSnapshot({ key: this.key })
    )
  }

  private fetch(file: string, located: Located, range: ByteRange): Effect.Effect<Uint8Array, StoreError> {
    const { bucket, key } = this
    const from = (head: Head): Effect.Effect<Uint8Array, StoreError> => {
      const moved = head === this.head ? undefined : rootOf(head).files.get(nameInRoot(key, file))
      const { extents, tail } = moved ?? located
      // The bucket has been restored to an earlier state.
      if (sizeOf(moved ?? located) < range.end) return new StaleSnapshot({ key })
      const tailStart = lengthOf(extents)
      const fromTail = tail.subarray(Math.max(range.start - tailStart, 0), Math.max(range.end - tailStart, 0))
      return Effect.forEach(
        sliceExtents(extents, range.start, range.end),
        (extent) => this.fetchExtent(file, located, extent),
        { concurrency: 16 }
      ).pipe(
        Effect.map((parts) =>
          parts.length === 1 && fromTail.length === 0 ? parts[0]! : concatUint8Arrays([...parts, fromTail])
        ),
        Effect.catchTag("Gone", (gone) =>
          Effect.flatMap(this.reload(), (latest) => {
            if (latest._tag !== "Root") return new StaleSnapshot({ key })
            // This store never deletes an object that is in use, so that is damage.
            const now = latest.root.files.get(nameInRoot(key, file)) ?? located
            if (now.extents.some(({ source }) => source === gone.source)) return explainGone(bucket, key, gone)
            return from((this.successor = latest))
          })
        )
      )
    }
    return from(this.successor ?? this.head)
  }

  private fetchExtent(
    file: string,
    { plain }: Located,
    extent: Extent
  ): Effect.Effect<Uint8Array, StoreFailure | Gone> {
    const { source, offset, length } = extent
    const name = source === plainSource ? file : partName(this.key, source)
    const range = { start: offset, end: offset + length }
    const { segments } = this.bucket
    const cached = segments.get(this, source, range)
    if (cached) return Effect.succeed(cached)
    return Effect.flatMap(this.bucket.get(name, range), (object) => {
      if (object?.bytes.length !== length) return Effect.fail(new Gone(source, name, object === undefined))
      if (source !== plainSource) segments.add(this, source, offset, object.bytes)
      // An adopted object is recognised by its size, since copying a bucket can change ETags.
      const isSame =
        source !== plainSource ||
        (this.head._tag === "Root" ? object.size === plain?.size : object.etag === plain?.etag)
      return isSame ? Effect.succeed(object.bytes) : Effect.fail(new Gone(source, name, false))
    })
  }
}

const explainGone = (bucket: Bucket, key: string, { object, isMissing }: Gone): StoreFailure =>
  new StoreFailure({
    key,
    reason: "Damaged",
    detail: `Its segment ${bucket.urlOf(object)} ${isMissing ? "is missing" : "has the wrong size"}. Restore that object from an earlier version or a copy, and check that no lifecycle rule expires it.`
  })
