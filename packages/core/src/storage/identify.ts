import * as Either from "effect/Either"
import { hexNumber, viewOf } from "../bytes/bytes.js"
import { Malformed } from "../bytes/Malformed.js"
import { isPlaceholder, otherKindOfFile } from "../format/diagnose.js"
import { decodeDocket } from "../format/docket.js"
import { formats } from "../format/formats.js"
import { headerLayout } from "../format/header.js"
import { CorruptRevlog, NotARevlog, UnknownFormat } from "../revlog/RevlogError.js"
import { type Container, makeContainer, newContainer } from "./Container.js"
import type { Settings } from "./Settings.js"

const RESERVED =
  "its version number, 0xdead, is reserved for testing new formats, and it is not the docket that Mercurial's exp-v2 keeps under that number"

/** Tells from the start of a key what kind of revlog it is. A docket is always short enough to be there whole. */
export const identify = (
  settings: Settings,
  head: Uint8Array
): Either.Either<Container, NotARevlog | UnknownFormat | CorruptRevlog> => {
  const { key } = settings
  const fields = head.length < headerLayout.size ? undefined : headerLayout.get(viewOf(head), 0)
  const format = Object.values(formats).find(({ version }) => version === fields?.version)
  if (!fields || !format || isPlaceholder(head)) {
    const kind = head.length === 0 ? undefined : otherKindOfFile(head)
    if (kind !== undefined) return Either.left(new NotARevlog({ key, detail: kind }))
    // Empty, or torn inside its header.
    if (!fields) return Either.right(newContainer(settings, settings.shape))
    const detail = `its version ${fields.version} is unknown; it is newer than this library, or no revlog`
    return Either.left(new UnknownFormat({ key, ...fields, detail }))
  }

  const unknown = (detail: string) => Either.left(new UnknownFormat({ key, ...fields, detail }))
  const isReserved = format === formats["exp-v2"]
  const strayFlags = fields.flags & ~format.headerFlags
  if (strayFlags !== 0) {
    return unknown(
      isReserved ? RESERVED : `its header has the flags ${hexNumber(strayFlags, 4)}, unknown in ${format.name}`
    )
  }
  try {
    const docket = format.hasDocket ? decodeDocket(head) : undefined
    return Either.right(makeContainer(settings, { format, flags: fields.flags }, docket))
  } catch (error) {
    if (!(error instanceof Malformed)) throw error
    if (isReserved) return unknown(`${RESERVED} (${error.message})`)
    return Either.left(
      new CorruptRevlog({ key, file: key, reason: "BadDocket", detail: `as a docket, ${error.message}` })
    )
  }
}
