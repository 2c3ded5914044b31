/** A changegroup is the changesets, the manifests, and each file after its path. A chunk with no bytes ends each list. */
import { createView, hexToBytes } from "@noble/hashes/utils.js"
import { type Node, RevisionFlags, type Revlog } from "@revlog/core"
import { streamSizes } from "@revlog/core/internal"
import type { CannotSend, ReadRepositoryError, ReceiveError, Repository } from "@revlog/mercurial"
import { maxChangesetSize, maxPathLength, toByteString } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import type { Input, Reading } from "../bytes/Input.js"
import { int32, Output, type Writing } from "../bytes/Output.js"
import { nodeAt, nodeSize, printable } from "../bytes/text.js"
import type { ExpansionBudget } from "../compression/expand.js"
import { BadBundle } from "../ExchangeError.js"

/** The nodes in the header of a revision. Without `base`, a delta is against the one before, and the first against `p1`. */
const versions = {
  "01": { nodes: ["node", "p1", "p2", "link"], hasFlags: false },
  "02": { nodes: ["node", "p1", "p2", "base", "link"], hasFlags: false },
  "03": { nodes: ["node", "p1", "p2", "base", "link"], hasFlags: true }
} as const

export type Version = keyof typeof versions

export const isVersion = (name: string): name is Version => Object.hasOwn(versions, name)

const lengthSize = 4
const [batchBytes, fileBatchBytes] = [2 ** 18, 2 ** 21]
/**
 * The flags that can be ignored: a tombstone is recognised by its text, and the rest say how the sender stores a
 * revision.
 */
const harmlessFlags = RevisionFlags.censored | RevisionFlags.hasCopies | 0x0fc0

const refuse = (reason: BadBundle["reason"], detail: string): BadBundle => new BadBundle({ reason, detail })

/** The length of the next chunk's bytes, which is 0 at the end of a list. */
const readLength = Effect.fnUntraced(function* <E>(input: Input<E>, what: string, most: number) {
  const length = yield* input.int32(what)
  if (length === 0) return 0
  if (length <= lengthSize) return yield* refuse("Malformed", `a chunk in ${what} has the length ${length}`)
  if (length - lengthSize > most)
    return yield* refuse("Limit", `a chunk in ${what} has ${length} bytes, and the limit is ${most}`)
  return length - lengthSize
})

const readPath = <E>(input: Input<E>, what: string): Reading<Uint8Array | undefined, E> =>
  Effect.flatMap(readLength(input, what, maxPathLength), (length) =>
    length > 0 ? input.take(length, what) : Effect.succeed(undefined)
  )

const errorOfFlags = (node: Node, flags: number): BadBundle | undefined => {
  if ((flags & ~harmlessFlags) === 0) return undefined
  const kind =
    flags & RevisionFlags.external
      ? "is an LFS pointer"
      : flags & RevisionFlags.ellipsis
        ? "is an ellipsis"
        : "has unknown flags"
  return refuse("Unsupported", `revision ${node.slice(0, 12)} ${kind}, so its hash cannot be checked`)
}

/** Reads a changegroup into `intake`. `maxDelta` is in bytes. */
export const readChangegroup = Effect.fnUntraced(function* <E>(
  input: Input<E>,
  version: Version,
  intake: Repository.StreamingIntake,
  maxDelta: number,
  budget: ExpansionBudget
): Effect.fn.Return<void, E | BadBundle | ReceiveError> {
  const { nodes, hasFlags } = versions[version]
  const headerSize = nodes.length * nodeSize + (hasFlags ? 2 : 0)
  const offsets = new Map<string, number>(nodes.map((name, at) => [name, at * nodeSize]))
  const [baseAt, linkAt] = [offsets.get("base"), offsets.get("link")!]
  const revisionIn = (chunk: Uint8Array, previous: Node | undefined): Repository.RevisionDelta => {
    const p1 = nodeAt(chunk, nodeSize)
    return {
      node: nodeAt(chunk, 0),
      p1,
      p2: nodeAt(chunk, 2 * nodeSize),
      base: baseAt === undefined ? (previous ?? p1) : nodeAt(chunk, baseAt),
      link: nodeAt(chunk, linkAt),
      delta: new Uint8Array(chunk.buffer, chunk.byteOffset + headerSize, chunk.length - headerSize)
    }
  }

  /** Reads one group, and returns whether it had any revisions. */
  const readGroup = Effect.fnUntraced(function* (
    group: Repository.Group,
    what: string,
    most: number,
    budget?: ExpansionBudget
  ) {
    let [batch, bytes] = [new Array<Repository.RevisionDelta>(), 0]
    let previous: Node | undefined
    // The revisions of a long file that come together share one pass over its text.
    const maxBytes = group.kind === "file" ? fileBatchBytes : batchBytes
    for (let length; (length = yield* readLength(input, what, headerSize + most));) {
      budget?.addRevision(lengthSize + length)
      const isLong = group.kind === "file" && length - headerSize > streamSizes.longText
      const chunk = yield* input.take(isLong ? headerSize : length, what)
      if (length < headerSize) return yield* refuse("Malformed", `a chunk in ${what} is too short for a revision`)
      const revision = revisionIn(chunk, previous)
      previous = revision.node
      const error = hasFlags && errorOfFlags(previous, createView(chunk).getUint16(headerSize - 2))
      if (error) return yield* error
      if (!isLong) batch.push(revision)
      if (!isLong && (bytes += length) < maxBytes) continue
      if (batch.length > 0) yield* intake(group, batch)
      ;[batch, bytes] = [[], 0]
      if (isLong)
        yield* intake.streamed(group, {
          ...revision,
          length: length - headerSize,
          read: input.limited(length - headerSize, what)
        })
    }
    if (batch.length > 0) yield* intake(group, batch)
    return previous !== undefined
  })

  // Manifests and files that come with no changeset count against the limit of expansion.
  const forTheRest = (yield* readGroup({ kind: "changesets" }, "the changesets", maxChangesetSize, budget))
    ? budget
    : undefined
  yield* readGroup({ kind: "manifests" }, "the manifests", maxDelta, forTheRest)
  if (hasFlags && (yield* readPath(input, "the list of trees")))
    return yield* refuse("Unsupported", "it has tree manifests, and only flat ones can be taken")
  for (let path; (path = yield* readPath(input, "the list of files"));) {
    const what = `the file "${printable(toByteString(path))}"`
    if (!(yield* readGroup({ kind: "file", path }, what, maxDelta, forTheRest)))
      return yield* refuse("Malformed", `${what} has no revisions`)
  }
})

export const writtenVersion = "02"

export type SendError = ReadRepositoryError | CannotSend

export interface SendOptions {
  readonly onProgress?: Revlog.OnProgress | undefined
  readonly beforeBatch?: ((bytes: number) => Effect.Effect<void>) | undefined
}

export const writeChangegroup =
  (selection: Repository.Selection, { onProgress, beforeBatch }: SendOptions): Writing<SendError> =>
  (sink) =>
    Effect.suspend(() => {
      const output = new Output(sink)
      const { nodes } = versions[writtenVersion]
      const headerSize = lengthSize + nodes.length * nodeSize
      const end = int32(0)
      /** How many of the first two groups have ended, and the file whose group is open. */
      let ended = 0
      let openFile: Repository.Group | undefined
      const endGroupsUpTo = (count: number): void => {
        for (; ended < count; ended++) output.write(end)
      }
      const turnTo = (group: Repository.Group): void => {
        endGroupsUpTo(["changesets", "manifests", "file"].indexOf(group.kind))
        if (group.kind !== "file" || group === openFile) return
        if (openFile) output.write(end)
        output.write(int32(lengthSize + group.path.length))
        output.write(group.path)
        openFile = group
      }
      const writeHeader = (
        { node, p1, p2, base, link }: Omit<Repository.RevisionDelta, "delta">,
        length: number
      ): void => {
        const header = output.reserve(headerSize)
        header.set(int32(headerSize + length))
        header.set(hexToBytes(node + p1 + p2 + base + link), lengthSize)
      }
      const take = (group: Repository.Group, revisions: ReadonlyArray<Repository.RevisionDelta>) => {
        turnTo(group)
        for (const revision of revisions) {
          writeHeader(revision, revision.delta.length)
          output.write(revision.delta)
        }
        return output.drain()
      }
      const streamed = <E>(group: Repository.Group, revision: Repository.StreamedDelta<E>) => {
        turnTo(group)
        writeHeader(revision, revision.length)
        return output.writeFrom(revision.read)
      }
      return Effect.flatMap(selection.send(Object.assign(take, { streamed }), onProgress, beforeBatch), () => {
        endGroupsUpTo(openFile ? 4 : 3)
        return output.end()
      })
    })
