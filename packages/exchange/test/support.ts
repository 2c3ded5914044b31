import { runCollect, streamOf } from "#effect"
import { Bundle, Server } from "@revlog/exchange"
import type { Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { execFileSync } from "node:child_process"
import { once } from "node:events"
import { createServer, type RequestListener } from "node:http"
import type { AddressInfo } from "node:net"
import { Readable } from "node:stream"
import { pipeline } from "node:stream/promises"
import { fileURLToPath } from "node:url"
import { expect, onTestFinished } from "vitest"
import { create, versionsIn } from "../../mercurial/test/committing.js"
import { inMemory, onDisk, openOnDisk, run } from "../../mercurial/test/support.js"

const archive = fileURLToPath(new URL("fixtures/bundles.tar.gz", import.meta.url))

/** One of the files that fixtures/make.sh makes. */
export const sample = (name: string) => execFileSync("tar", ["-xzOf", archive, name])

/** Of the five changesets in the samples. */
export const sampleNodes = () => String(sample("log")).match(/\w{40}/g)!

export const fresh = Effect.flatMap(inMemory, (place) =>
  Effect.map(create(place), (repository) => ({ place, repository }))
)

export const apply = (repository: Repository.Repository, bytes: Uint8Array, options?: Bundle.ApplyOptions) =>
  Bundle.apply(repository, streamOf([bytes]), options)

/** A repository in memory with a sample in it. By default two changesets are public, two drafts, and the last secret. */
export const filled = (name = "phases.hg") => Effect.tap(fresh, ({ repository }) => apply(repository, sample(name)))

/** Gives a plain file of a repository this content, or removes it. */
export { put } from "../../mercurial/test/committing.js"

export const bytesOf = (bundle: Bundle.Bundle) => Effect.map(runCollect(bundle.bytes), (it) => Buffer.concat([...it]))

export const createIn = (folder: string) => Effect.flatMap(onDisk(folder), create)

export const bundleOf = (folder: string, options?: Bundle.MakeOptions) =>
  run(Effect.flatMap(openOnDisk(folder), (it) => Effect.flatMap(Bundle.make(it, options), bytesOf)))

/** As `hg log -r : -T '{node} {phase}\n'` has it. */
export const logOf = (repository: Repository.Repository) =>
  Effect.flatMap(runCollect(repository.changesets()), (all) =>
    Effect.forEach(all, ({ rev, node }) => Effect.map(repository.phase(rev), (phase) => `${node} ${phase}\n`))
  ).pipe(Effect.map((lines) => lines.join("")))

/** Gives the error of `work`, which must have written nothing. */
export const refusalOf = <A, E, R>(place: Place, work: Effect.Effect<A, E, R>) =>
  Effect.gen(function* () {
    const before = yield* versionsIn(place)
    const error = yield* Effect.flip(work)
    expect(yield* versionsIn(place)).toEqual(before)
    return error
  })

/** On loopback, until the test ends. Gives the URL. */
export const listen = async (listener: RequestListener, port = 0) => {
  const server = createServer(listener).listen(port, "127.0.0.1")
  onTestFinished(() => server.close().closeAllConnections())
  await once(server, "listening")
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`
}

export const listenerOf =
  (handle: (request: Request) => Effect.Effect<Response>): RequestListener =>
  async (incoming, outgoing) => {
    const { method, url } = incoming
    const body = method === "POST" ? { body: Readable.toWeb(incoming) as ReadableStream, duplex: "half" } : {}
    const headers = incoming.headers as Record<string, string>
    const response = await Effect.runPromise(
      handle(new Request(`http://localhost${url}`, { method, headers, ...body }))
    )
    response.headers.forEach((value, name) => outgoing.setHeader(name, value))
    outgoing.writeHead(response.status, response.statusText || undefined)
    await pipeline(response.body as never, outgoing).catch(() => {})
  }

export const anyone = () => Effect.succeed(true)

export const serve = (repository: Repository.Repository, options?: Server.Options) =>
  Effect.promise(() => listen(listenerOf(Server.make(repository, options))))
