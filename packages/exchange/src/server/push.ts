/** The commands that write. */
import { catchAll, counting, forkDetach } from "#effect"
import type { Node } from "@revlog/core"
import type { ReceiveError, Repository } from "@revlog/mercurial"
import { byteStringOf, isNode, printable, toBytes, toByteString } from "@revlog/mercurial/internal"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { concatUint8Arrays } from "uint8array-extras"
import { errorPart, type NewPart, withMagic, writeParts } from "../bundle/parts.js"
import { type Contents, readBundle } from "../bundle/readBundle.js"
import { phaseNumbered } from "../bundle/refs.js"
import { Input } from "../bytes/Input.js"
import { ExpansionBudget } from "../compression/expand.js"
import { BadBundle } from "../ExchangeError.js"
import * as ServerMetrics from "../ServerMetrics.js"
import { type Arguments, uncheckedHeads } from "../wire/protocol.js"
import type { Push } from "./api.js"
import { nodesIn, required } from "./arguments.js"
import { Refusal } from "./Refusal.js"
import type { Service } from "./Service.js"
import type { Upload } from "./Transfers.js"

type PushError = ReceiveError | BadBundle | Refusal

const hasChanged = ({ changesets, phasesMoved, bookmarks, markers }: Repository.Received): boolean =>
  changesets + phasesMoved + bookmarks.size + markers > 0

/** Checks a push, asks `beforePush`, stores it, and tells `afterPush`. A client that leaves once it is being stored stops none of that. */
const store = Effect.fnUntraced(function* (
  { call, repository }: Service,
  read: (intake: Repository.StreamingIntake) => Effect.Effect<Repository.Terms, PushError>,
  beforeBatch?: Upload["beforeBatch"]
): Effect.fn.Return<Repository.Received, PushError> {
  const { beforePush, afterPush } = call.options
  let accepted: Push | undefined
  const beforeStore = Effect.fnUntraced(function* (incoming: Repository.Incoming) {
    const push = { ...incoming, repository, path: call.path, user: call.user }
    const message = beforePush && (yield* call.runHook("beforePush", () => beforePush(push)))
    if (typeof message === "string") return yield* new Refusal({ message })
    accepted = push
  })
  const announce = counting((count) => {
    count(ServerMetrics.pushes, 1)
    return afterPush ? Effect.asVoid(call.runHook("afterPush", () => afterPush(accepted!))) : Effect.void
  })
  const options = { isFromOutside: true, beforeBatch, beforeStore: (beforePush ?? afterPush) && beforeStore }
  const work = Effect.tap(repository.receive(read, options), (it) => (hasChanged(it) ? announce : Effect.void))
  return yield* Effect.acquireUseRelease(forkDetach(Effect.interruptible(work)), Fiber.join, (fiber) =>
    accepted ? Effect.asVoid(Fiber.await(fiber)) : Effect.asVoid(Fiber.interrupt(fiber))
  )
})

/** The message for a client. It is told what is wrong with its push, but not what is wrong with the store. */
const explain = (error: PushError, { call }: Service): Effect.Effect<string> => {
  const refuse = (message: string) => Effect.sync(() => (call.note("refused", message), message))
  if (error._tag === "RepositoryChanged")
    return refuse(`the repository changed while pushing (${error.detail}): pull, and try again`)
  if (error._tag === "BadBundle" || error._tag === "BadHistory") return refuse(`the push is refused: ${error.detail}`)
  if (error._tag === "LimitExceeded" && error.limit === "maxTextSize")
    return refuse(`the push is refused: a revision has over ${error.max} bytes`)
  if (error._tag !== "Refusal") return call.report(error)
  // A hook's message may quote what was pushed.
  const lines = error.message.trimEnd().split(/\r?\n/)
  return refuse(`the push is refused: ${lines.map((line) => printable(byteStringOf(line))).join("\n")}`)
}

const outputPart = (text: string): NewPart => ({ name: "output", payload: toBytes(byteStringOf(`${text}\n`)) })

/** The parameter of an error part holds 255 bytes, so a longer message goes as output. */
const errorParts = (name: string, message: string): Array<NewPart> =>
  byteStringOf(message).length > 255
    ? [outputPart(message), errorPart(name, "the push is refused")]
    : [errorPart(name, message)]

const successParts = ({ changegroups, markerParts }: Contents, received: Repository.Received): Array<NewPart> => {
  const { changesets, fileRevisions, files, headsGained, markers } = received
  const result = headsGained < 0 ? headsGained - 1 : headsGained + 1
  const summary = [
    ...(changesets > 0 ? [`added ${changesets} changesets with ${fileRevisions} changes to ${files} files`] : []),
    ...(markers > 0 ? [`${markers} new obsolescence markers`] : [])
  ]
  return [
    ...changegroups.map((id) => ({ name: "reply:changegroup", advisory: { "in-reply-to": id, return: result } })),
    ...markerParts
      .slice(0, 1)
      .map((id) => ({ name: "reply:obsmarkers", advisory: { "in-reply-to": id, new: markers } })),
    ...summary.map(outputPart)
  ]
}

const bundleOf = (parts: ReadonlyArray<NewPart>): Effect.Effect<Uint8Array> =>
  Effect.suspend(() => {
    const pieces: Array<Uint8Array> = []
    const write = withMagic("", writeParts(parts))((bytes) => Effect.sync(() => void pieces.push(bytes)))
    return Effect.map(write, () => concatUint8Arrays(pieces))
  })

/** Fails as soon as the body is known to pass `max`. */
const limited = (body: Input<never>, size: number | undefined, max = Infinity): Input<never> => {
  const tooLarge = () =>
    new BadBundle({ reason: "Limit", detail: `it has over ${max} bytes, which is this server's limit` })
  let read = 0
  const source = Effect.flatMap(body.some(), (bytes) =>
    (read += bytes?.length ?? 0) > max ? Effect.fail(tooLarge()) : Effect.succeed(bytes)
  )
  return new Input<never>((size ?? 0) > max ? Effect.fail(tooLarge()) : source)
}

/** Takes a push, and gives the reply's bundle. `size` is that of the body, if the client has said it. */
export const unbundle = Effect.fnUntraced(function* (
  given: Arguments,
  body: Input<never>,
  size: number | undefined,
  service: Service
): Effect.fn.Return<Uint8Array, Refusal | BadBundle> {
  const [{ options }, seen] = [service.call, yield* required(given, "heads")]
  const heads = seen === uncheckedHeads ? undefined : yield* nodesIn(seen)
  const magic = yield* body.upTo(4)
  if (toByteString(magic) !== "HG20") return yield* new Refusal({ message: "this server takes a push only as bundle2" })
  body.putBack(magic)

  const take = Effect.gen(function* () {
    const upload = yield* service.transfers.upload(limited(body, size, options.maxPushSize), size ?? Infinity)
    let contents: Contents
    const read = (intake: Repository.StreamingIntake) => {
      const reading = readBundle(upload.body, intake, options, new ExpansionBudget(options.maxTextSize, true))
      return Effect.map(Effect.raceFirst(Effect.scoped(reading), upload.stalled), (read): Repository.Terms => {
        const expected = { ...(contents = read).expected, ...(heads && { heads }) }
        return { ...read, expected, phase: service.isPublishing ? "public" : "draft" }
      })
    }
    const received = yield* store(service, read, upload.beforeBatch)
    return successParts(contents!, received)
  })
  const refuse = (error: PushError) =>
    Effect.map(explain(error, service), (message) =>
      errorParts(error._tag === "RepositoryChanged" ? "ERROR:PUSHRACED" : "ERROR:ABORT", message)
    )
  return yield* bundleOf(yield* catchAll(Effect.scoped(take), refuse))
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

/** Sets a bookmark or a phase. It answers 1 for success, or 0 and the reason for a refusal. */
export const pushkey = Effect.fnUntraced(function* (given: Arguments, service: Service) {
  const [namespace, key, old, next] = yield* Effect.forEach(["namespace", "key", "old", "new"], (it) =>
    required(given, it)
  )
  const terms = termsOfKey(namespace!, key!, old!, next!)
  if (!terms) return (service.call.note("refused"), toBytes("0\n"))
  const answer = yield* catchAll(
    Effect.as(
      store(service, () => Effect.succeed(terms)),
      "1\n"
    ),
    (error) => Effect.map(explain(error, service), (message) => (error._tag === "Refusal" ? `0\n${message}\n` : "0\n"))
  )
  return toBytes(byteStringOf(answer))
})
