/** A root as an object: a header, a manifest in JSON, the files' tails, and zeros. */
import * as Result from "#effect/Result"
import { decodeResult, fromJsonString, MapFromEntries, Natural, stringMatching } from "#effect/schema"
import { createView } from "@noble/hashes/utils.js"
import { lengthOf } from "@revlog/core/internal"
import * as Layout from "@revlog/core/layout"
import * as Schema from "effect/Schema"
import { createHash } from "node:crypto"
import { concatUint8Arrays } from "uint8array-extras"
import { plainSource } from "./extents.js"
import { segmentIdPattern } from "./names.js"
import { type Root, sizeOf, type StoredFile } from "./Root.js"

export const layoutVersion = 1
export const rootContentType = "application/x-revlog-root"

const magic = Buffer.from("\x89revlog s3 root\n", "latin1")

/** Every version is to keep the first three fields, so that a newer root is never taken for a damaged one. */
export const Header = Layout.struct({
  magic: Layout.bytes(magic.length),
  checksum: Layout.bytes(16),
  version: Layout.u16,
  manifestSize: Layout.u32
})

const Manifest = fromJsonString(
  Schema.Struct({
    epochs: Schema.Struct({ w: Natural, c: Natural }),
    commits: Natural,
    recent: Schema.Array(Schema.String),
    generation: Schema.String,
    adopted: Schema.Boolean,
    plain: MapFromEntries(Schema.String, Schema.Struct({ etag: Schema.String, size: Natural })),
    segments: MapFromEntries(stringMatching(segmentIdPattern), Natural),
    files: Schema.Array(
      Schema.Struct({
        name: Schema.String,
        extents: Schema.Array(Schema.Struct({ source: Schema.String, offset: Natural, length: Natural })),
        tail: Natural
      })
    )
  })
)
const encodeManifest = Schema.encodeSync(Manifest)
const decodeManifest = decodeResult(Manifest)

/** Of all that follows the checksum. */
const checksumOf = (object: Uint8Array): Buffer =>
  createHash("sha256").update(object.subarray(Header.fields.version.offset)).digest().subarray(0, 16)

/** Sets an object's checksum to suit its bytes. */
export const seal = (object: Uint8Array): Uint8Array => {
  Header.fields.checksum.set(createView(object), 0, checksumOf(object))
  return object
}

const [sizeModulus, removedRemainder] = [4096, 4093]

/**
 * A listing shows little but sizes. So the root of a removed key is padded to a size that this recognises, and no other
 * root has such a size.
 */
export const hasSizeOfRemoved = (size: number): boolean => size % sizeModulus === removedRemainder

const paddingFor = (size: number, isRemoved: boolean): number =>
  isRemoved ? (removedRemainder - (size % sizeModulus) + sizeModulus) % sizeModulus : hasSizeOfRemoved(size) ? 1 : 0

export const encodeRoot = (root: Root, isRemoved: boolean): Uint8Array => {
  const files = [...root.files].map(([name, { extents, tail }]) => ({ name, extents, tail: tail.length }))
  const manifest = Buffer.from(encodeManifest({ ...root, files }))
  const parts = [new Uint8Array(Header.size), manifest, ...[...root.files.values()].map((file) => file.tail)]
  const object = concatUint8Arrays([...parts, new Uint8Array(paddingFor(lengthOf(parts), isRemoved))])
  Header.set(createView(object), 0, {
    magic,
    checksum: new Uint8Array(16),
    version: layoutVersion,
    manifestSize: manifest.length
  })
  return seal(object)
}

/**
 * Distinguishes a root from a plain file by its first bytes. Half of the magic number is enough, so that a damaged root
 * is reported as damaged.
 */
export const startsLikeRoot = (start: Uint8Array): boolean => {
  const matches = magic.filter((byte, i) => start[i] === byte).length
  return start[0] === magic[0] ? matches >= magic.length / 2 : matches === magic.length - 1
}

export type RootProblem =
  { readonly _tag: "Damaged"; readonly detail: string } | { readonly _tag: "UnknownVersion"; readonly version: number }

const damaged = (detail: string): Result.Result<never, RootProblem> => Result.fail({ _tag: "Damaged", detail })

/** The tails of the result are views of `object`. */
export const decodeRoot = (object: Uint8Array): Result.Result<Root, RootProblem> => {
  if (object.length < Header.size) return damaged("it ends within its header")
  const header = Header.get(createView(object), 0)
  if (!magic.equals(header.magic)) return damaged("its first bytes are wrong")
  if (!checksumOf(object).equals(header.checksum)) return damaged("its checksum does not match")
  if (header.version !== layoutVersion) return Result.fail({ _tag: "UnknownVersion", version: header.version })

  let at = Header.size + header.manifestSize
  if (at > object.length) return damaged("it ends within its manifest")
  const decoded = decodeManifest(new TextDecoder().decode(object.subarray(Header.size, at)))
  if (Result.isFailure(decoded)) return damaged("its manifest is malformed")

  const manifest = Result.successOf(decoded)
  const files = new Map<string, StoredFile>()
  for (const { name, extents, tail } of manifest.files) {
    if (at + tail > object.length) return damaged("it ends within a file's tail")
    for (const { source, offset, length } of extents) {
      const size = source === plainSource ? manifest.plain.get(name)?.size : manifest.segments.get(source)
      if (size === undefined || offset + length > size) return damaged("a file has bytes that lie in no segment")
    }
    const file = { extents, tail: object.subarray(at, (at += tail)) }
    if (files.has(name) || !Number.isSafeInteger(sizeOf(file))) return damaged("a file is listed twice, or too large")
    files.set(name, file)
  }
  return Result.succeed({ ...manifest, files })
}
