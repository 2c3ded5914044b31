import * as Effect from "effect/Effect"
import { createReadStream, fstatSync, readFileSync, statSync } from "node:fs"
import type { Readable } from "node:stream"
import { cannot, Failed } from "../errors.js"
import { bytesOf } from "../terminal/bytes.js"

export const defaultMaxTextSize = 2 ** 30

export const tooLarge = (name: string, limit: number): Failed =>
  new Failed({
    message: `Cannot add ${name}: it holds more than ${limit} bytes. Raise --max-text-size; the format ends at 2 GiB.`
  })

const drain = async (stream: Readable, limit: number): Promise<Uint8Array | undefined> => {
  const parts: Array<Uint8Array> = []
  let size = 0
  for await (const part of stream as AsyncIterable<Uint8Array>) {
    size += part.length
    if (size > limit) return undefined
    parts.push(part)
  }
  return Buffer.concat(parts)
}

/**
 * Checks a file to add, or standard input for `-`, and gives a way to read it that can be repeated. A pipe can be read
 * only once, so it is held in memory; a regular file is read when its turn comes.
 */
export const prepareInput = Effect.fnUntraced(function* (file: string, limit: number) {
  const name = file === "-" ? "standard input" : file
  const path = bytesOf(file)
  const cannotRead = cannot(`read ${name}`)
  const status = yield* Effect.try({ try: () => (file === "-" ? fstatSync(0) : statSync(path)), catch: cannotRead })
  if (status.isDirectory()) return yield* cannotRead({ code: "EISDIR" })
  if (status.isFile() && file !== "-") {
    if (status.size > limit) return yield* tooLarge(name, limit)
    return Effect.try({ try: (): Uint8Array => readFileSync(path), catch: cannotRead })
  }
  const text = yield* Effect.tryPromise({
    try: () => drain(file === "-" ? process.stdin : createReadStream(path), limit),
    catch: cannotRead
  })
  return text === undefined ? yield* tooLarge(name, limit) : (Effect.succeed(text) as Effect.Effect<Uint8Array, Failed>)
})
