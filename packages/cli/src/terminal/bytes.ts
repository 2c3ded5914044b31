/**
 * Names on disk and in repositories are bytes. As text, a byte that is not part of any UTF-8 character is the lone
 * surrogate U+DC00 plus its value, as in Python, so nothing is lost either way.
 */
import { isUtf8 } from "node:buffer"
import { readFileSync } from "node:fs"

const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)

/** Whether the content is binary, by Mercurial's rule. */
export const isBinary = (content: Uint8Array): boolean => bufferOf(content).includes(0)

export const textOf = (bytes: Uint8Array): string => {
  const buffer = bufferOf(bytes)
  if (isUtf8(buffer)) return buffer.toString()
  let text = ""
  for (let at = 0; at < buffer.length;) {
    const length = [1, 2, 3, 4].find((length) => isUtf8(buffer.subarray(at, at + length)))
    text += length ? buffer.toString("utf8", at, at + length) : String.fromCharCode(0xdc00 + buffer[at]!)
    at += length ?? 1
  }
  return text
}

export const bytesOf = (text: string): Buffer =>
  Buffer.concat(
    text
      .split(/([\udc80-\udcff])/u)
      .map((part, index) => (index % 2 === 0 ? Buffer.from(part) : Buffer.of(part.charCodeAt(0) - 0xdc00)))
  )

export const byteOrder = (a: string, b: string): number => Buffer.compare(bytesOf(a), bytesOf(b))

/** The words after `revlog`. Node replaces bytes that are not UTF-8, but Linux still has them. */
export const commandLine = (): Array<string> => {
  const words = process.argv.slice(2)
  if (process.platform !== "linux" || !words.some((word) => word.includes("\ufffd"))) return words
  try {
    return textOf(readFileSync("/proc/self/cmdline"))
      .split("\0")
      .slice(-words.length - 1, -1)
  } catch {
    return words
  }
}
