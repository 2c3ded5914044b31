import type { Node } from "@revlog/core"
import type { Repository } from "@revlog/mercurial"
import type { ByteString } from "@revlog/mercurial/internal"
import { type SendError, type SendOptions, writeChangegroup, writtenVersion } from "./changegroup.js"
import type { NewPart } from "./parts.js"
import { formatBookmarks, formatPhases, type PhaseHead, phaseNames } from "./refs.js"

/** With secret changesets, all arrive as secret, and the phase heads that follow say which are not. */
export const changegroupPart = (selection: Repository.Selection, options: SendOptions): NewPart<SendError> => ({
  name: "CHANGEGROUP",
  mandatory: { version: writtenVersion, ...(selection.secret > 0 && { targetphase: phaseNames.indexOf("secret") }) },
  advisory: { nbchanges: selection.changesets },
  payload: writeChangegroup(selection, options)
})

export const phasesPart = (heads: ReadonlyArray<PhaseHead>): NewPart => ({
  name: "PHASE-HEADS",
  payload: formatPhases(heads)
})

export const bookmarksPart = (bookmarks: Iterable<readonly [ByteString, Node]>): NewPart => ({
  name: "BOOKMARKS",
  payload: formatBookmarks(bookmarks)
})

/** The part is advisory, so a Mercurial that does not take markers passes over it. */
export const markersParts = (markers: Uint8Array | undefined): Array<NewPart> =>
  markers ? [{ name: "obsmarkers", payload: markers }] : []
