import { type ByteString, toBytes, toByteString } from "./ByteString.js"

/** The lines of a small file, without their ends. */
export const linesOf = (bytes: Uint8Array | undefined): Array<ByteString> =>
  bytes?.length
    ? toByteString(bytes)
        .replace(/\r?\n$/, "")
        .split(/\r?\n/)
    : []

/** Keeps only the lines of `bookmarks` or `phaseroots` that name these changesets. */
export const aboutNodes = (bytes: Uint8Array | undefined, nodes: ReadonlySet<string>): Uint8Array | undefined => {
  const isKept = (line: ByteString): boolean => {
    const node = /\b[0-9a-f]{40}\b/.exec(line)?.[0]
    return node === undefined || nodes.has(node) || /^0+$/.test(node)
  }
  return (
    bytes &&
    toBytes(
      toByteString(bytes)
        .split(/(?<=\n)/)
        .filter(isKept)
        .join("")
    )
  )
}
