/** Encodes the text that replaces a censored one: a metadata header with one key, on one line. */
export const encodeTombstone = (reason: string): Uint8Array =>
  new TextEncoder().encode(`\x01\ncensored: ${reason.replace(/[\r\n]+/g, " ").replaceAll("\x01", " ")}\n\x01\n`)

/** The reason in a tombstone, or `undefined` if `text` is none. */
export const decodeTombstone = (text: Uint8Array): string | undefined => {
  const header = new TextDecoder().decode(text.subarray(0, 2 ** 16))
  // A long reason, or the padding of an early release, goes on past what was decoded.
  const end = `${header}${text.length > 2 ** 16 ? "\x01\n" : ""}`.indexOf("\x01\n", 2)
  if (!header.startsWith("\x01\n") || end < 0) return undefined
  const line = header
    .slice(2, end)
    .split("\n")
    .find((line) => line.startsWith("censored: "))
  return line?.slice("censored: ".length)
}
