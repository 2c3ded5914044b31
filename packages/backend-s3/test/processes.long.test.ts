import { runCollect } from "#effect"
import { forkChild } from "#effect/testing"
import { afterAll, beforeAll, it, onTestFinished } from "@effect/vitest"
import { ByteStore, type ByteStoreService, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { spawn } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { text } from "node:stream/consumers"
import { fileURLToPath } from "node:url"
import { expect } from "vitest"
import { bundleForEach } from "../../../test/support/bundles.js"
import { hgDump } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { fuzzScale, seeded } from "../../../test/support/random.js"
import { s3Env, seededFaults, startProxy } from "../../../test/support/s3.js"
import { textOf } from "../../../test/support/text.js"
import { contentOf, setUp } from "./harness.js"

const eight = Array.from({ length: 8 }, (_, i) => i)
// A long run meets other faults.
const firstSeed = 100 * (fuzzScale - 1)

describeNeeding(["s3", "hg"], "eight processes on one revlog, half of them on each major of Effect", () => {
  let folder: string
  let nextProgram: () => string
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "revlog-test-"))
    nextProgram = await bundleForEach(fileURLToPath(new URL("writer.ts", import.meta.url)), folder)
  })
  afterAll(() => rmSync(folder, { recursive: true }))

  const startWriter = (bucket: string, name: string, count: number, endpoint?: string) => {
    const child = spawn(process.execPath, [nextProgram(), bucket, name, `${count}`], {
      env: s3Env(endpoint)
    })
    onTestFinished(() => void child.kill("SIGKILL"))
    const ended = Promise.all([text(child.stdout), text(child.stderr), once(child, "exit")])
    const acknowledged = ended.then(([output, errors, [status]]) => {
      expect({ status, errors }).toEqual({ status: child.killed ? null : 0, errors: "" })
      return output.split("\n").slice(0, -1)
    })
    return { child, acknowledged }
  }

  /** Verifies the revlog, has Mercurial read its files, and gives each revision as its writer would print it. */
  const revisionsIn = Effect.fnUntraced(function* (store: ByteStoreService) {
    const log = yield* Effect.provideService(Revlog.open("a.i"), ByteStore, store)
    expect((yield* log.verify()).problems).toEqual([])
    const revisions = yield* runCollect(log.stream())

    const snapshot = yield* store.open("a.i")
    for (const file of ["a.i", "a.d"]) writeFileSync(join(folder, file), (yield* contentOf(snapshot, file))!, "latin1")
    const [rows] = yield* Effect.promise(() => hgDump(join(folder, "a.i")))
    expect(rows!.map(({ node, p1, hashOk }) => [node, p1, hashOk])).toEqual(
      revisions.map(({ entry }, rev) => [entry.node, rev - 1, true])
    )
    return revisions.map(({ entry, text }) => `${textOf(text).split("\n", 1)[0]} ${entry.node}`)
  })

  it.live("add 50 revisions each, and all 400 are there", () =>
    Effect.gen(function* () {
      const { bucket, rival } = yield* setUp()
      const writers = eight.map((i) => startWriter(bucket, `w${i}`, 50).acknowledged)
      const acknowledged = (yield* Effect.promise(() => Promise.all(writers))).flat()
      expect(acknowledged).toHaveLength(400)
      expect((yield* revisionsIn(rival)).sort()).toEqual(acknowledged.sort())
    })
  )

  it.live("lose and double nothing through faults, kills and constant gc", () =>
    Effect.gen(function* () {
      const { bucket, rival, client, proxy, gc } = yield* setUp()
      proxy.fault = seededFaults(firstSeed, 0.1)
      let [deleted, killed] = [0, 0]
      const collectOnce = Effect.map(gc({ client }), (result) => void (deleted += result.deleted))
      const collector = yield* forkChild(Effect.forever(Effect.delay(collectOnce, 20)))

      /** Every other writer is killed in the middle of a request, and followed by one that lives. */
      const work = async (i: number) => {
        const faults = seededFaults(firstSeed + i + 1, 0.15)
        const own = await startProxy({ fault: faults })
        onTestFinished(own.close)
        const acknowledged: Array<string> = []
        if (i % 2 === 0) {
          const doomed = startWriter(bucket, `doomed${i}`, 1000, own.endpoint)
          let writesLeft = 8 + seeded(firstSeed + i).below(20)
          own.fault = ({ method }) =>
            method === "PUT" && --writesLeft === 0 && doomed.child.kill("SIGKILL") ? void killed++ : faults()
          acknowledged.push(...(await doomed.acknowledged))
        }
        return [...acknowledged, ...(await startWriter(bucket, `w${i}`, 20, own.endpoint).acknowledged)]
      }
      const writers = Effect.promise(() => Promise.all(eight.map(work)))
      const acknowledged = (yield* Effect.raceFirst(writers, Fiber.join(collector))).flat()
      yield* Fiber.interrupt(collector)
      yield* gc()

      const revisions = yield* revisionsIn(rival)
      expect(revisions).toEqual(expect.arrayContaining(acknowledged))
      expect(new Set(revisions.map((line) => line.split(" ")[0])).size).toBe(revisions.length)
      expect(revisions.length - acknowledged.length).toBeLessThanOrEqual(killed)
      expect([killed, acknowledged.length >= 160, deleted > 0]).toEqual([4, true, true])
    })
  )
})
