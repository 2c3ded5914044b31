/** A file that is read or written from start to end. `-` is standard input or output. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { createReadStream, fstatSync, statSync } from "node:fs"
import { open, rename, rm } from "node:fs/promises"
import { isatty } from "node:tty"
import { cannot, Failed } from "../errors.js"
import { bytesOf } from "../terminal/bytes.js"
import { print } from "../terminal/output.js"
import { realPath } from "./stores.js"

/** `size` is 0 for a pipe. */
export const openStream = Effect.fnUntraced(function* (file: string) {
  const cannotRead = cannot(`read ${file === "-" ? "standard input" : file}`)
  if (file === "-" && isatty(0)) return yield* new Failed({ message: "Standard input is a terminal. Name a file." })
  const { size } = yield* Effect.try({
    try: () => (file === "-" ? fstatSync(0) : statSync(bytesOf(file))),
    catch: cannotRead
  })
  const bytes = Stream.suspend(() =>
    Stream.fromAsyncIterable<Uint8Array, Failed>(
      file === "-" ? process.stdin : createReadStream(bytesOf(file), { highWaterMark: 2 ** 18 }),
      cannotRead
    )
  )
  return { size, bytes }
})

const printAll = <E>(bytes: Stream.Stream<Uint8Array, E>): Effect.Effect<void, E | Failed> =>
  isatty(1)
    ? Effect.fail(new Failed({ message: "Standard output is a terminal. Name a file, or redirect it." }))
    : Stream.runForEachWhile(bytes, print)

/** A regular file gets its name only once it is whole and on the disk. */
export const saveStream = Effect.fnUntraced(function* <E>(file: string, bytes: Stream.Stream<Uint8Array, E>) {
  if (file === "-") return yield* printAll(bytes)
  const cannotWrite = cannot(`write ${file}`)
  const call = <A>(run: () => Promise<A>) => Effect.uninterruptible(Effect.tryPromise({ try: run, catch: cannotWrite }))
  const old = yield* Effect.try({ try: () => statSync(bytesOf(file), { throwIfNoEntry: false }), catch: cannotWrite })
  const isRegular = old?.isFile() ?? true
  const target = isRegular && old ? realPath(file) : file
  const draft = bytesOf(isRegular ? `${target}.${process.pid}.part` : target)
  const handle = yield* Effect.acquireRelease(
    call(() => open(draft, isRegular ? "wx" : "w", old?.mode)),
    (handle) => Effect.ignore(call(() => handle.close().finally(() => isRegular && rm(draft, { force: true }))))
  )
  yield* Stream.runForEach(bytes, (piece) => call(() => handle.writeFile(piece)))
  if (isRegular) yield* call(() => handle.sync().then(() => rename(draft, bytesOf(target))))
}, Effect.scoped)
