/** Which files of a `.hg` change together. Blobs are named for their content, and `hgrc` is its owner's to write. */
import type { Contents } from "./packed/PackedVolume.js"

const history =
  /^(store\/(?!lfs\/)|data\/|meta\/|00|(requires|bookmarks|phaseroots|obsstore|narrowspec)$|revlog-(inventory|upgrade))/

export const contentsOf = (folder: string): Contents => ({
  folder,
  holds: (name) => history.test(name),
  holdsAllUnder: (start) => history.test(start) && !"store/lfs/".startsWith(start),
  isTopLevel: (name) => /^(store\/)?[^/]*$/.test(name)
})
