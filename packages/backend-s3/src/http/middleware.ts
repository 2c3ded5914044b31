/** The middleware that each command gets, whoever created the client. */
import { finished, Readable, Transform } from "node:stream"
import { canStreamUploads, type Watchdog } from "./Watchdog.js"

interface HttpRequest {
  readonly headers: Record<string, string>
  readonly body?: unknown
}

interface HttpResponse {
  body?: unknown
}

type Handler = (args: { readonly request: HttpRequest }) => Promise<{ readonly response: HttpResponse }>

/** The part of a command's middleware stack that is used here. The SDK's own type differs for each command. */
interface Stack {
  add(middleware: (next: Handler) => Handler, options: { step: "build" | "deserialize"; priority: "low" }): void
}

const sdkChecksum = /^x-amz-(sdk-)?checksum-/i
const pieceSize = 64 * 1024
/** Anything smaller fits in the system's buffers at once. */
const minStreamedSize = 2 ** 20

/** Uploads carry Content-MD5. Many servers refuse the SDK's newer checksums, and R2 refuses two. */
const withoutChecksums =
  (next: Handler): Handler =>
  (args) => {
    const { headers } = args.request
    for (const name of Object.keys(headers)) if (sdkChecksum.test(name)) Reflect.deleteProperty(headers, name)
    return next(args)
  }

function* piecesOf(body: Uint8Array, watchdog: Watchdog): Generator<Uint8Array> {
  for (let at = 0; at < body.length; at += pieceSize) {
    watchdog.progress()
    yield body.subarray(at, at + pieceSize)
  }
}

/** Runs once the request is signed, and again for each retry of a caller's client. */
const watched =
  (watchdog: Watchdog) =>
  (next: Handler): Handler =>
  async (args) => {
    let { request } = args
    if (canStreamUploads && request.body instanceof Uint8Array && request.body.length >= minStreamedSize) {
      const body = Readable.from(piecesOf(request.body, watchdog), { objectMode: false })
      request = Object.assign(Object.create(Object.getPrototypeOf(request) as object) as HttpRequest, request, { body })
    }
    watchdog.start()
    const result = await next({ ...args, request })
    watchdog.answered()
    const { body } = result.response
    if (body instanceof Readable) {
      const counted = new Transform({ transform: (piece, _, done) => done(void watchdog.progress(), piece) })
      // Passes a failure on to the body's reader. `pipeline` would too, but adds a tenth to the cost of a request.
      finished(body, (error) => error && counted.destroy(error))
      counted.on("error", () => {}).on("close", () => body.destroy())
      result.response.body = body.pipe(counted)
    }
    return result
  }

export const prepare = <Command extends { readonly middlewareStack: unknown }>(
  command: Command,
  watchdog: Watchdog
): Command => {
  const stack = command.middlewareStack as Stack
  stack.add(withoutChecksums, { step: "build", priority: "low" })
  stack.add(watched(watchdog), { step: "deserialize", priority: "low" })
  return command
}
