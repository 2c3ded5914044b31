import * as Effect from "effect/Effect"
import { noBytes } from "../bytes/bytes.js"
import { perPart } from "../format/docket.js"
import type { Format } from "../format/formats.js"
import { ENVELOPE_HINT, hasGeneralDelta, LASTING_FLAGS } from "../format/header.js"
import { RevisionFlags } from "../format/RevisionFlags.js"
import { parentFlaw } from "../index/flaws.js"
import { withReader } from "../read/withReader.js"
import { Scan } from "../read/Scan.js"
import type { TextReader } from "../read/TextReader.js"
import { copyOf, ownedText, unknownFlagsOf } from "../read/texts.js"
import type { CopyOptions } from "../revlog/api.js"
import { CannotStore, UnknownFlags, type WriteError } from "../revlog/RevlogError.js"
import { type Container, emptyExtent, newContainer } from "../storage/Container.js"
import { writeEdits } from "../storage/edits.js"
import type { View } from "../storage/History.js"
import { emptyView } from "../storage/load.js"
import type { Settings } from "../storage/Settings.js"
import { censor } from "../write/censor.js"
import { withDraft } from "../write/commit.js"
import { cutTo } from "../write/cut.js"
import type { Draft } from "../write/Draft.js"
import { misfit, type NewRevision } from "../write/NewRevision.js"
import type { Session } from "../write/Session.js"

/** A rewrite commits as it goes, so that its memory is bounded and an interrupted one can be taken up again. */
const COMMIT_BYTES = 16 * 2 ** 20

/** What the target was not told about its shape, it takes from the source. */
const containerLike = ({ header, docket }: Container, settings: Settings): Container => {
  const { format, generalDelta, inline, docketSizes } = settings.shape
  return newContainer(settings, {
    format: format ?? header.format.name,
    generalDelta: generalDelta ?? (format !== undefined || hasGeneralDelta(header)),
    inline,
    docketSizes: docketSizes ?? docket?.sizeBits
  })
}

/** The first reason why `format` cannot take the source's revisions, found before anything is written. */
const obstacle = ({ history, extent }: View, key: string, format: Format): WriteError | undefined => {
  const { index } = history
  for (let rev = 0; rev < extent.revisions; rev++) {
    const flags = index.flags(rev)
    const flaw = parentFlaw(index, rev)
    const unknown = unknownFlagsOf(history, rev)
    if (flaw) return history.corrupt("index", flaw)
    if (unknown !== 0) return new UnknownFlags({ key: history.settings.key, rev, flags: unknown })
    const detail =
      flags & ENVELOPE_HINT && index.p1(rev) >= 0
        ? `without Mercurial 7's filelog-meta flag, a copy recorded in revision ${rev} would go unseen`
        : misfit(format, rev, index.field("link", rev), flags & LASTING_FLAGS, index.field("sidedataLength", rev) > 0)
    if (detail !== undefined) return new CannotStore({ key, detail })
  }
  return undefined
}

const revisionAt = (reader: TextReader, rev: number): NewRevision => {
  const { node, p1, p2, link, flags } = reader.history.index.storedEntry(rev)
  const sidedata = copyOf(reader.chunks.sidedata(rev))
  return { stored: ownedText(reader, rev, true), node, p1, p2, link, flags: flags & LASTING_FLAGS, sidedata }
}

/** Cuts what differs, and censors what the source has censored since. Returns the bytes written. */
const reconcile = Effect.fnUntraced(function* (source: View, session: Session, shared: number) {
  const [ours, theirs] = [source.history.index, session.view.history.index]
  let kept = 0
  while (kept < shared && ours.field("link", kept) === theirs.field("link", kept)) kept++
  if (kept < session.view.extent.revisions) yield* cutTo(session, kept)
  let bytes = 0
  for (let rev = 0; rev < kept; rev++) {
    if (ours.flags(rev) & ~theirs.flags(rev) & RevisionFlags.censored) {
      bytes += yield* censor(session, rev, yield* withReader(source, (reader) => ownedText(reader, rev, true)))
    }
  }
  return bytes
})

/** Adds the source's revisions after the first `shared` to the target, as if they were new. Returns the bytes written. */
export const rewrite: (
  source: View,
  session: Session,
  shared: number,
  options: CopyOptions
) => Effect.Effect<number, WriteError> = Effect.fnUntraced(function* (source, session, shared, { onProgress }) {
  const { settings } = session
  // Of an empty revlog, only a docket has a format of its own.
  const startsAnew = shared === 0 && !(session.view.exists && session.view.container.docket)
  const container = startsAnew ? containerLike(source.container, settings) : session.view.container
  const refusal = obstacle(source, settings.key, container.header.format)
  if (refusal) return yield* refusal

  let bytes = yield* reconcile(source, session, shared)
  const { snapshot, exists } = session.view
  if (startsAnew) session.view = emptyView(settings, snapshot, container, exists)
  if (!exists && source.extent.revisions === 0) {
    return yield* session.rewrite(
      writeEdits(
        "append",
        container,
        perPart(() => noBytes),
        emptyExtent
      )
    )
  }

  const scan = new Scan(source, { start: session.view.extent.revisions }, revisionAt)
  const fill = Effect.fnUntraced(function* (draft: Draft) {
    while (!scan.isDone && draft.extent.data - draft.base.extent.data < COMMIT_BYTES) {
      for (const revision of yield* scan.next()) {
        const expected = draft.extent.revisions
        const rev = yield* withReader<number, WriteError>(draft, (reader) => draft.add(reader, revision))
        if (rev !== expected) {
          const detail = `it has the node of revision ${rev}`
          return yield* source.history.corrupt("index", { rev: expected, reason: "DuplicateNode", detail })
        }
      }
      onProgress?.(scan.rev, source.extent.revisions)
    }
  })
  const wholeLines = settings.wholeLines || source.history.settings.wholeLines
  while (!scan.isDone) bytes += (yield* session.refreshedOnConflict(withDraft(session, fill, wholeLines))).bytes
  return bytes
})
