import { HeaderFlags } from "../format/formats.js"
import { isInline } from "../format/header.js"
import { type Container, makeContainer, sizesOf, type Totals } from "../view/Container.js"
import type { Settings } from "../view/Settings.js"

/** An inline revlog is split when its chunks reach this size. */
const MAX_INLINE_DATA = 128 * 1024

/** `container`, or its split form if `totals` is too much to keep inline. */
export const containerFor = (settings: Settings, container: Container, totals: Totals): Container => {
  const { header } = container
  const fits = totals.data < MAX_INLINE_DATA && sizesOf(container, totals).index <= settings.maxIndexSize
  return fits || !isInline(header)
    ? container
    : makeContainer(settings, { ...header, flags: header.flags & ~HeaderFlags.inline })
}
