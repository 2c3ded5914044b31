/** The commands that write. */
import { catchAll } from "#effect"
import type { Node } from "@revlog/core"
import type { ReceiveError, Repository } from "@revlog/mercurial"
import { isNode, toBytes, toByteString } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import { concatUint8Arrays } from "uint8array-extras"
import { errorPart, type NewPart, withMagic, writeParts } from "../bundle/parts.js"
import { readBundle } from "../bundle/readBundle.js"
import { phaseNumbered } from "../bundle/refs.js"
import type { Input } from "../bytes/Input.js"
import { ExpansionBudget } from "../compression/expand.js"
import type { BadBundle } from "../ExchangeError.js"
import { type Arguments, uncheckedHeads } from "../wire/protocol.js"
import { nodesIn, required, type Service } from "./Call.js"
import { Refusal, reply } from "./Refusal.js"

type Write = (given: Arguments, body: Input<never>, service: Service) => Effect.Effect<Response, Refusal | BadBundle>

const isFromOutside = { isFromOutside: true }

/**
 * Turns an error into a reply. The client is told what is wrong with its push, but not what is wrong with the store.
 */
const explain = (error: ReceiveError | BadBundle, { report }: Service): Effect.Effect<NewPart> => {
  const abort = (message: string): NewPart => errorPart("ERROR:ABORT", message)
  if (error._tag === "RepositoryChanged")
    return Effect.succeed(
      errorPart("ERROR:PUSHRACED", `the repository changed while pushing (${error.detail}): pull, and try again`)
    )
  if (error._tag === "BadBundle" || error._tag === "BadHistory")
    return Effect.succeed(abort(`the push is refused: ${error.detail}`))
  if (error._tag === "LimitExceeded" && error.limit === "maxTextSize")
    return Effect.succeed(abort(`the push is refused: a revision has over ${error.max} bytes`))
  return Effect.map(report(error), abort)
}

const summaryOf = ({ changesets, fileRevisions, files }: Repository.Received): Array<NewPart> =>
  changesets > 0
    ? [
        {
          name: "output",
          payload: toBytes(`added ${changesets} changesets with ${fileRevisions} changes to ${files} files\n`)
        }
      ]
    : []

const replyWith = (parts: ReadonlyArray<NewPart>): Effect.Effect<Response> =>
  Effect.suspend(() => {
    const pieces: Array<Uint8Array> = []
    const write = withMagic("", writeParts(parts))((bytes) => Effect.sync(() => void pieces.push(bytes)))
    return Effect.map(write, () => reply(concatUint8Arrays(pieces)))
  })

const unbundle: Write = Effect.fnUntraced(function* (given, body, service) {
  const seen = yield* required(given, "heads")
  const heads = seen === uncheckedHeads ? undefined : yield* nodesIn(seen)
  const magic = yield* body.upTo(4)
  if (toByteString(magic) !== "HG20") return yield* new Refusal({ message: "this server takes a push only as bundle2" })
  body.putBack(magic)

  let changegroups: ReadonlyArray<number> = []
  let hasMarkers = false
  const read = (intake: Repository.Intake) =>
    Effect.map(
      Effect.scoped(readBundle(body, intake, service.limits, new ExpansionBudget(service.limits.maxTextSize, true))),
      (contents): Repository.Terms => {
        changegroups = contents.changegroups
        hasMarkers = contents.hasMarkers
        const expected = { ...contents.expected, ...(heads && { heads }) }
        return { ...contents, expected, phase: service.isPublishing ? "public" : "draft" }
      }
    )
  const parts = Effect.map(service.repository.receive(read, isFromOutside), (received): Array<NewPart> => {
    const { headsGained } = received
    const result = headsGained < 0 ? headsGained - 1 : headsGained + 1
    return [
      ...changegroups.map((id) => ({ name: "reply:changegroup", advisory: { "in-reply-to": id, return: result } })),
      ...summaryOf(received),
      ...(hasMarkers ? [{ name: "output", payload: toBytes("the obsolescence markers were not taken\n") }] : [])
    ]
  })
  return yield* replyWith(yield* catchAll(parts, (error) => Effect.map(explain(error, service), (part) => [part])))
})

const termsOfKey = (namespace: string, key: string, old: string, next: string): Repository.Terms | undefined => {
  const isPlace = (it: string): it is Node | "" => it === "" || isNode(it)
  if (namespace === "bookmarks" && isPlace(old) && isPlace(next))
    return {
      bookmarks: new Map([[key, next || undefined]]),
      expected: { bookmarks: new Map([[key, old || undefined]]) }
    }
  const [from, to] = [old, next].map((it) => (/^[01]$/.test(it) ? phaseNumbered(Number(it)) : undefined))
  return namespace === "phases" && isNode(key) && from && to === "public" ? { phaseHeads: [[to, key]] } : undefined
}

/** Sets a bookmark or a phase. It answers 1 for success, and 0 for a refusal. */
const pushkey: Write = Effect.fnUntraced(function* (given, _, service) {
  const [namespace, key, old, next] = yield* Effect.forEach(["namespace", "key", "old", "new"], (it) =>
    required(given, it)
  )
  const terms = termsOfKey(namespace!, key!, old!, next!)
  const isDone = terms
    ? catchAll(
        Effect.as(
          service.repository.receive(() => Effect.succeed(terms), isFromOutside),
          1
        ),
        (error) => Effect.as(explain(error, service), 0)
      )
    : Effect.succeed(0)
  return reply(toBytes(`${yield* isDone}\n`))
})

export const writes: ReadonlyMap<string, Write> = new Map([
  ["unbundle", unbundle],
  ["pushkey", pushkey]
])
