import { createView } from "@noble/hashes/utils.js"
import { hexNumber } from "../bytes/bytes.js"
import { Malformed } from "../bytes/Malformed.js"
import { isPlaceholder, otherKindOfFile } from "../format/diagnose.js"
import { decodeDocket } from "../format/docket.js"
import { formats } from "../format/formats.js"
import { headerLayout } from "../format/header.js"
import { KernelError } from "../KernelError.js"
import { type Container, makeContainer, newContainer } from "./Container.js"
import type { Settings } from "./Settings.js"

const RESERVED = "its version, 0xdead, is reserved for testing, and it is not a docket of exp-v2"

const allFormats = Object.values(formats)

/** Tells from the start of a key what kind of revlog it is. A docket is always short enough to be there whole. */
export const identify = (settings: Settings, head: Uint8Array): Container => {
  const { key } = settings
  const fields = head.length < headerLayout.size ? undefined : headerLayout.get(createView(head), 0)
  const format = allFormats.find(({ version }) => version === fields?.version)
  if (!fields || !format || isPlaceholder(head)) {
    const kind = head.length === 0 ? undefined : otherKindOfFile(head)
    if (kind !== undefined) throw new KernelError("NotARevlog", { key, detail: kind })
    // Empty, or torn inside its header.
    if (!fields) return newContainer(settings)
    const detail = `its version ${fields.version} is unknown: it is too new, or no revlog`
    throw new KernelError("UnknownFormat", { key, ...fields, detail })
  }

  const unknown = (detail: string): KernelError => new KernelError("UnknownFormat", { key, ...fields, detail })
  const isReserved = format === formats["exp-v2"]
  const strayFlags = fields.flags & ~format.headerFlags
  if (strayFlags !== 0) {
    throw unknown(
      isReserved ? RESERVED : `its header has the flags ${hexNumber(strayFlags, 4)}, unknown in ${format.name}`
    )
  }
  try {
    return makeContainer(settings, { format, flags: fields.flags }, format.hasDocket ? decodeDocket(head) : undefined)
  } catch (error) {
    if (!(error instanceof Malformed)) throw error
    if (isReserved) throw unknown(`${RESERVED} (${error.message})`)
    throw new KernelError("CorruptRevlog", {
      key,
      file: key,
      reason: "BadDocket",
      detail: `as a docket, ${error.message}`
    })
  }
}
