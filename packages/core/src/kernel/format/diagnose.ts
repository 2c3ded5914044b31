/** Guesses at what happened to a file that does not parse, from its first bytes. */

const startsWith = (bytes: Uint8Array, text: string, at = 0): boolean =>
  Array.from(text).every((character, i) => bytes[at + i] === character.charCodeAt(0))

const isLfsPointer = (bytes: Uint8Array): boolean => startsWith(bytes, "version https://git-lfs")

/**
 * Recognises the placeholder changelog. Older placeholders have the version number 2, so the header alone does not
 * tell.
 */
export const isPlaceholder = (bytes: Uint8Array): boolean => startsWith(bytes, " dummy changelog", 4)

const LFS_POINTER = "is a Git LFS pointer, and not the file that it points to; fetch that with `git lfs pull`"

const isText = (bytes: Uint8Array): boolean =>
  startsWith(bytes, "\xff\xfe") ||
  startsWith(bytes, "\xfe\xff") ||
  bytes.subarray(0, 256).every((byte) => byte >= 0x20 || (byte >= 0x09 && byte <= 0x0d))

/** What a key holds, if it is plainly no revlog. */
export const otherKindOfFile = (bytes: Uint8Array): string | undefined => {
  if (isLfsPointer(bytes)) return `it ${LFS_POINTER}`
  if (isPlaceholder(bytes)) {
    return "it is the placeholder that keeps old versions of Mercurial out; the changelog is .hg/store/00changelog.i"
  }
  if (isText(bytes)) return "it holds text"
  // No known header flag is in the first byte.
  if (bytes[0] !== 0 && (bytes.length < 4 || bytes[2] !== 0)) return "it does not start with a revlog's header"
  return undefined
}

/** Whether every LF follows a CR. In binary data only one in 256 does. */
const hasOnlyCrLf = (bytes: Uint8Array): boolean => {
  let at = bytes.indexOf(0x0a)
  if (at < 0) return false
  while (at >= 0 && bytes[at - 1] === 0x0d) at = bytes.indexOf(0x0a, at + 1)
  return at < 0
}

/** Whether a megabyte has no CR LF, which happens by chance once in ten million times. */
const lacksCrLf = (bytes: Uint8Array): boolean =>
  bytes.length >= 2 ** 20 && bytes.includes(0x0d) && !bytes.some((byte, at) => byte === 0x0d && bytes[at + 1] === 0x0a)

/** The likely cause of damage to files that start with these bytes, as a clause to end a sentence with. */
export const likelyCause = (index: Uint8Array, data: Uint8Array): string => {
  if (isLfsPointer(data)) return `; the data file ${LFS_POINTER}`
  if (hasOnlyCrLf(index) || hasOnlyCrLf(data) || lacksCrLf(data)) {
    return "; its line ends look converted, as by Git's autocrlf or a transfer in text mode"
  }
  return ""
}
