/** Rebuilds each text from the very delta that is to be sent, and compares it with its node. */
import * as Result from "#effect/Result"
import { type Node, nullNode } from "@revlog/core"
import { deferredNodeOf, readText, yieldToEventLoop } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { CorruptRepository, ReadRepositoryError } from "../../RepositoryError.js"
import { isTombstone } from "../format/fileText.js"
import type { Parsed } from "../format/Parsed.js"
import { lastUsesIn, TextPool } from "../format/TextPool.js"
import type { RevisionDelta } from "../transferApi.js"
import { damagedIn, type Outgoing, type OutgoingDelta } from "./deltas.js"

/** Reads what a text refers to, and gives the revision to send. The texts last only for the call. */
export type Inspect = (revision: RevisionDelta, text: Uint8Array, baseText: Uint8Array) => Parsed<RevisionDelta>

export const wrongNode = "the text does not match its node"
export const noTombstone = "the text is flagged as censored, but is no tombstone"

const bytesPerTimeSlice = 2 ** 22
/** The pool is small, since a server has one for each clone and an evicted base can be read from the revlog. */
const poolSize = 2 ** 22

export class DeltaVerifier {
  private readonly texts = new TextPool<Node>(poolSize)
  private current: Outgoing | undefined

  readonly check: (
    outgoing: Outgoing,
    batch: ReadonlyArray<OutgoingDelta>,
    inspect: Inspect
  ) => Effect.Effect<Array<RevisionDelta>, ReadRepositoryError> = Effect.fnUntraced(function* (
    this: DeltaVerifier,
    outgoing: Outgoing,
    batch: ReadonlyArray<OutgoingDelta>,
    inspect: Inspect
  ) {
    const [{ texts }, { log }] = [this, outgoing]
    if (this.current !== outgoing) texts.clear()
    this.current = outgoing
    const damaged = ({ rev }: OutgoingDelta, problem: string) => damagedIn(outgoing, rev, problem)
    const [checked, lastUses] = [new Array<RevisionDelta>(), lastUsesIn(batch)]
    const hashes: Array<readonly [OutgoingDelta, found: () => Node]> = []
    // A wrong hash explains whatever else was found after it.
    const wrongHash = (): CorruptRepository | undefined => {
      const [wrong] = hashes.splice(0).find(([{ node }, found]) => found() !== node) ?? []
      return wrong && damaged(wrong, wrongNode)
    }
    let work = 0
    for (const revision of batch) {
      const { node, p1, p2, base, link, delta, isCensored } = revision
      if (base !== nullNode && !texts.has(base))
        texts.keep(base, { text: yield* readText(log, base), memory: undefined })
      const baseText = texts.get(base === nullNode ? undefined : base)
      const made = texts.apply(baseText, [delta])
      if (Result.isFailure(made)) return yield* wrongHash() ?? damaged(revision, Result.failureOf(made).detail)
      const { text } = Result.successOf(made)
      if (!isCensored) hashes.push([revision, deferredNodeOf(text, p1, p2)])
      const inspected =
        isCensored && !isTombstone(text)
          ? Result.fail(noTombstone)
          : inspect({ node, p1, p2, base, link, delta }, text, baseText)
      if (Result.isFailure(inspected)) return yield* wrongHash() ?? damaged(revision, Result.failureOf(inspected))
      checked.push(Result.successOf(inspected))
      texts.keep(node, Result.successOf(made))
      for (const it of [base, node]) if (lastUses?.get(it) === revision) texts.release(it)
      if ((work += text.length) < bytesPerTimeSlice) continue
      work = 0
      yield* yieldToEventLoop
    }
    return yield* wrongHash() ?? Effect.succeed(checked)
  })
}
