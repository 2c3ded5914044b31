/** Reads a bundle of any kind into an intake, and gathers what else it says. */
import type { Node } from "@revlog/core"
import { lengthOf } from "@revlog/core/internal"
import type { ReceiveError, Repository } from "@revlog/mercurial"
import { type ByteString, toBytes, toByteString } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Input } from "../bytes/Input.js"
import { printable, unquote } from "../bytes/text.js"
import { expanding, ExpansionBudget, isAlgorithm } from "../compression/expand.js"
import { BadBundle } from "../ExchangeError.js"
import { isVersion, readChangegroup } from "./changegroup.js"
import { errorIn, type Part, readPart } from "./parts.js"
import {
  divergentBookmarksPartName,
  parseBookmarks,
  parseNodes,
  parsePhases,
  type PhaseHead,
  phaseNames,
  phaseNumbered
} from "./refs.js"

/** Limits on what is read. */
export interface Limits {
  /** The largest revision, in bytes. Default 1 GiB. */
  readonly maxTextSize?: number | undefined
}

export interface Contents {
  phase?: Repository.SharedPhase
  phaseHeads?: Array<PhaseHead>
  bookmarks?: Map<ByteString, Node | undefined>
  readonly expected: {
    heads?: Array<Node>
    branchHeads?: Array<Node>
    bookmarks?: Map<ByteString, Node | undefined>
    phases?: Array<PhaseHead>
  }
  /** The ids of the parts that hold a changegroup, and of those that hold markers. */
  readonly changegroups: Array<number>
  readonly markerParts: Array<number>
  readonly markers: Array<Uint8Array>
}

const maxParts = 10_000
/** For all lists of phases, bookmarks and heads together. */
const maxListBytes = 2 ** 23
const maxMarkerBytes = 2 ** 26
const maxParametersSize = 2 ** 16
/** The headers of a delta's hunks. */
const deltaSlack = 2 ** 20

const refuse = (reason: BadBundle["reason"], detail: string): BadBundle => new BadBundle({ reason, detail })

const streamClone = (): BadBundle =>
  refuse(
    "Unsupported",
    'it is a stream clone, which holds the files of a store and no changegroup; make one with "hg bundle"'
  )

const maxDeltaOf = ({ maxTextSize = 2 ** 30 }: Limits): number => maxTextSize + deltaSlack

const expanded = <E>(
  name: ByteString,
  input: Input<E>,
  budget: ExpansionBudget
): Effect.Effect<Input<E>, BadBundle, Scope.Scope> => {
  if (name === "UN") return Effect.succeed(input)
  return isAlgorithm(name)
    ? expanding(name, input, budget)
    : Effect.fail(refuse("Unsupported", `it has the unknown compression "${printable(name)}"`))
}

/** Reads the bundle's parameters, and returns its compression. */
const readParameters = Effect.fnUntraced(function* <E>(input: Input<E>) {
  const size = yield* input.int32("its parameters")
  if (size < 0 || size > maxParametersSize) return yield* refuse("Malformed", `its parameters have the length ${size}`)
  let compression = "UN"
  for (const parameter of size > 0 ? toByteString(yield* input.take(size, "its parameters")).split(" ") : []) {
    const [name = "", value = ""] = parameter.split("=").map(unquote)
    if (name.toLowerCase() === "compression") compression = value
    else if (!/^[a-z]/.test(name))
      return yield* refuse("Unsupported", `it has the unknown parameter "${printable(name)}"`)
  }
  return compression
})

type Handler = <E>(part: Part<E>) => Effect.Effect<unknown, E | BadBundle | ReceiveError>

/** Maps the name of each known part to its handler and its known parameters. */
const handlersFor = (
  contents: Contents,
  intake: Repository.StreamingIntake,
  limits: Limits,
  budget: ExpansionBudget
) => {
  const { expected } = contents
  let room = maxListBytes
  const list =
    <A>(parse: (bytes: Uint8Array) => A | undefined, keep: (list: A) => unknown): Handler =>
    ({ name, payload }) =>
      Effect.flatMap(payload.rest(room), (bytes) => {
        if (!bytes)
          return Effect.fail(refuse("Limit", `its phases, bookmarks and heads take over ${maxListBytes} bytes`))
        room -= bytes.length
        const parsed = parse(bytes)
        return parsed
          ? Effect.succeed(keep(parsed))
          : Effect.fail(refuse("Malformed", `the part "${name}" cannot be read`))
      })
  const joined = <K, V>(old: Map<K, V> | undefined, more: Map<K, V>): Map<K, V> => {
    more.forEach((value, key) => old?.set(key, value))
    return old ?? more
  }
  const changegroup: Handler = ({ id, parameters, payload }) => {
    const [version = "01", target = "1"] = [parameters.get("version"), parameters.get("targetphase")]
    const phase = /^\d+$/.test(target) ? phaseNumbered(Number(target)) : undefined
    if (!isVersion(version))
      return Effect.fail(
        refuse("Unsupported", `it has a changegroup of version "${printable(version)}", and 01 to 03 are known`)
      )
    if (parameters.has("treemanifest"))
      return Effect.fail(refuse("Unsupported", "it has tree manifests, and only flat ones can be taken"))
    if (!phase) return Effect.fail(refuse("Malformed", `it has the unknown phase "${printable(target)}"`))
    // With several changegroups, the least public phase applies.
    if (phaseNames.indexOf(phase) >= phaseNames.indexOf(contents.phase ?? phase)) contents.phase = phase
    contents.changegroups.push(id)
    return readChangegroup(payload, version, intake, maxDeltaOf(limits), budget)
  }
  const markers: Handler = ({ id, payload }) =>
    Effect.flatMap(payload.rest(maxMarkerBytes - lengthOf(contents.markers)), (bytes) =>
      bytes
        ? Effect.succeed((contents.markers.push(bytes), contents.markerParts.push(id)))
        : Effect.fail(refuse("Limit", `its obsolescence markers take over ${maxMarkerBytes} bytes`))
    )
  const bookmarks = list(parseBookmarks, (it) => (contents.bookmarks = joined(contents.bookmarks, it)))
  const passOver: Handler = () => Effect.void
  return new Map<string, readonly [handler: Handler, ...parameters: Array<string>]>([
    // Sidedata itself comes only in a later version of the changegroup.
    [
      "changegroup",
      [changegroup, "version", "nbchanges", "targetphase", "treemanifest", "exp-sidedata", "exp-wanted-sidedata"]
    ],
    ["phase-heads", [list(parsePhases, (it) => (contents.phaseHeads = it.concat(contents.phaseHeads ?? [])))]],
    ["bookmarks", [bookmarks]],
    [divergentBookmarksPartName, [bookmarks]],
    ["check:heads", [list(parseNodes, (it) => (expected.heads = it))]],
    ["check:updated-heads", [list(parseNodes, (it) => (expected.branchHeads = it.concat(expected.branchHeads ?? [])))]],
    ["check:phases", [list(parsePhases, (it) => (expected.phases = it.concat(expected.phases ?? [])))]],
    ["check:bookmarks", [list(parseBookmarks, (it) => (expected.bookmarks = joined(expected.bookmarks, it)))]],
    ["obsmarkers", [markers]],
    ["stream2", [() => Effect.fail(streamClone()), "requirements", "filecount", "bytecount"]],
    ["hgtagsfnodes", [passOver]],
    ["cache:rev-branch-cache", [passOver]],
    ["replycaps", [passOver]],
    ["pushvars", [passOver]],
    ["output", [passOver, "in-reply-to"]]
  ])
}

const readParts = Effect.fnUntraced(function* <E>(input: Input<E>, handlers: ReturnType<typeof handlersFor>) {
  for (let count = 1, part; (part = yield* readPart(input)); count++) {
    const error = count > maxParts ? refuse("Limit", `it has over ${maxParts} parts`) : errorIn(part)
    if (error) return yield* error
    const [handle, ...known] = handlers.get(part.name) ?? []
    const unknown = part.mandatoryParameters.find((name) => !known.some((it) => it === name))
    if (handle && unknown === undefined) yield* handle(part)
    else if (part.isMandatory || part.name === "changegroup" || part.name === "obsmarkers") {
      const what = handle ? `parameter "${printable(unknown!)}" in the part` : "part"
      return yield* refuse("Unsupported", `it has the unknown ${what} "${part.name}"`)
    }
    yield* part.payload.skipRest()
  }
})

export const readBundle = Effect.fnUntraced(function* <E>(
  raw: Input<E>,
  intake: Repository.StreamingIntake,
  limits: Limits,
  budget: ExpansionBudget = new ExpansionBudget(limits.maxTextSize)
): Effect.fn.Return<Contents, E | BadBundle | ReceiveError, Scope.Scope> {
  const contents: Contents = { expected: {}, changegroups: [], markerParts: [], markers: [] }
  const magic = toByteString(yield* raw.upTo(4))
  if (magic === "HGS1") return yield* streamClone()
  if (magic !== "HG10" && magic !== "HG20") {
    const detail = magic === "" ? "it is empty" : `it starts with "${printable(magic)}", and not with HG10 or HG20`
    return yield* refuse("NotABundle", detail)
  }
  const compression = magic === "HG10" ? toByteString(yield* raw.take(2, "its header")) : yield* readParameters(raw)
  // These two letters are also the first of the stream.
  if (magic === "HG10" && compression === "BZ") raw.putBack(toBytes(compression))
  const input = yield* expanded(compression, raw, budget)
  yield* magic === "HG10"
    ? readChangegroup(input, "01", intake, maxDeltaOf(limits), budget)
    : readParts(input, handlersFor(contents, intake, limits, budget))
  // The compressed stream is read to its end, since its checksum comes last.
  if (input !== raw) yield* input.skipRest()
  return contents
})
