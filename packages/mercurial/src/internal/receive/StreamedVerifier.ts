/** Checks and spools the revisions of a filelog with a long text, without holding any text whole. */
import { genWith } from "#effect"
import { type Node, nullNode, StaleSnapshot } from "@revlog/core"
import {
  appendStreamed,
  type DeltaSource,
  type LoadedRevlog,
  maxDeltasAtOnce,
  type EntryFields,
  SourceReader,
  startingWith,
  streamPatched,
  streamText,
  summarize,
  summarizeAll,
  type TextSummary,
  type WholeDelta
} from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import type { BadHistory } from "../../RepositoryError.js"
import { areSame } from "../format/ByteString.js"
import { isNode } from "../format/Parsed.js"
import type { RevisionDelta, StreamedDelta } from "../transferApi.js"
import {
  type Checking,
  type IncomingRevlog,
  type LinkOrProblem,
  type RevisionHeader,
  standInFlags,
  type VerifiedText
} from "./IncomingRevlog.js"
import type { ValidationContext } from "./RevisionVerifier.js"

interface Planned extends WholeDelta {
  readonly node: Node
}

export class StreamedVerifier {
  constructor(
    private readonly context: ValidationContext,
    private readonly incoming: IncomingRevlog,
    /** As the spool has it. */
    private readonly revlog: LoadedRevlog,
    private readonly inspect: (verified: VerifiedText) => LinkOrProblem
  ) {}

  /** Adds whole deltas. A run of new revisions shares one pass over its base. */
  addAll(revisions: ReadonlyArray<RevisionDelta>): Checking<void> {
    return genWith(this, function* () {
      for (let at = 0; at < revisions.length;) {
        const run = this.newRevisionsIn(revisions.slice(at, at + maxDeltasAtOnce))
        const summaries = yield* summarizeAll(this.revlog, run, (it, detail) => this.incoming.malformed(it, detail))
        do {
          const { delta, ...header } = revisions[at++]!
          yield* this.add({ ...header, length: delta.length, read: startingWith(delta) }, summaries.shift())
        } while (summaries.length > 0)
      }
    })
  }

  /** Adds a revision. `summary` is that of its text, if it has been rebuilt already. */
  add<E>(revision: StreamedDelta<E>, summary?: TextSummary): Checking<void, E> {
    const add = genWith(this, function* () {
      const [{ incoming, revlog }, { node }] = [this, revision]
      yield* incoming.errorOfHeader(revision) ?? Effect.void
      const base = this.revOf(revision.base)
      if (base === undefined) return yield* new StaleSnapshot({ key: revlog.key })
      const delta = {
        ...revision,
        base,
        malformed: (detail: string): E | BadHistory => incoming.malformed(revision, detail)
      }
      const accept = (summary: TextSummary) => this.accept(revision, summary)

      // The revlog may also have it from a write that is not finished, and it then counts as new.
      if (revlog.find(node)) {
        const found = yield* this.compare(revision, delta)
        if (incoming.has(node)) return
        yield* this.record(node, (yield* accept(found)).link)
      } else {
        yield* appendStreamed(revlog, { ...delta, summary, accept })
        yield* this.record(node, revlog.find(node)!.link)
      }
    })
    return this.incoming.refusing(revision, add)
  }

  private revOf(node: Node): number | undefined {
    return node === nullNode ? -1 : this.revlog.find(node)?.rev
  }

  /** The revisions up to the first that is known or malformed, or whose base is missing. */
  private newRevisionsIn(revisions: ReadonlyArray<RevisionDelta>): Array<Planned> {
    const run = new Map<Node, Planned>()
    for (const { node, p1, p2, base: given, delta } of revisions) {
      if (![node, p1, p2, given].every(isNode) || run.has(node) || this.revOf(node) !== undefined) break
      const base = given === nullNode || this.incoming.has(given) ? this.revOf(given) : run.get(given)
      if (base === undefined) break
      run.set(node, { node, p1, p2, base, delta })
    }
    return [...run.values()]
  }

  /** Checks a revision that the revlog has against its node, and against the stored text. */
  private compare<E>(revision: RevisionHeader, delta: DeltaSource<E>): Checking<TextSummary, E> {
    return genWith(this, function* () {
      const [{ incoming, revlog }, { node }] = [this, revision]
      const { rev, flags, size } = revlog.find(node)!
      const stored = new SourceReader(yield* streamText(revlog, rev))
      let isSame = true
      const text = Effect.tap(yield* streamPatched(revlog, delta), (piece) =>
        piece && isSame ? Effect.map(stored.upTo(piece.length), (it) => (isSame = areSame(it, piece))) : Effect.void
      )
      const summary = yield* summarize(text, revision)
      if (incoming.table.has(node)) this.context.limits.add("bytes in revisions that come twice", summary.size)
      const isComparable = !(yield* this.isCensored(revision, summary)) && (flags & standInFlags) === 0
      return isComparable && !(isSame && summary.size === size) ? yield* incoming.collision(revision) : summary
    }).pipe(Effect.scoped)
  }

  /** Fails if the text is neither that of its node nor a tombstone. */
  private isCensored(revision: RevisionHeader, { node, head }: TextSummary): Effect.Effect<boolean, BadHistory> {
    return node === revision.node || this.incoming.mayBeCensored(revision.node, head)
      ? Effect.succeed(node !== revision.node)
      : this.incoming.mismatch(revision)
  }

  private accept(revision: RevisionHeader, summary: TextSummary): Effect.Effect<EntryFields, BadHistory> {
    return Effect.flatMap(this.isCensored(revision, summary), (isCensored) => {
      const verified = { ...revision, text: summary.head, isCensored }
      const [outcome, [p1, p2]] = [this.inspect(verified), this.incoming.parentsOf(verified)]
      if (typeof outcome !== "number") return this.incoming.refuse(revision, ...outcome)
      this.incoming.table.set(revision.node, isCensored ? "tombstone" : "text")
      return Effect.succeed({ node: revision.node, p1, p2, link: this.context.firstRev + outcome, isCensored })
    })
  }

  private record(node: Node, link: number): Checking<void> {
    return this.context.spooled.commit(this.incoming.name, this.revlog, [{ ...this.revlog.find(node)!, link }])
  }
}
