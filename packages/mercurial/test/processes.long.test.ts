import { runCollect } from "#effect"
import { S3Store } from "@revlog/backend-s3"
import { ByteStore } from "@revlog/core"
import * as Effect from "effect/Effect"
import { spawn } from "node:child_process"
import { once } from "node:events"
import { mkdtempSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { fileURLToPath } from "node:url"
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest"
import { bundleForEach } from "../../../test/support/bundles.js"
import { tempFolder } from "../../../test/support/folders.js"
import { hg, hg7 } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { fuzzScale, seeded } from "../../../test/support/random.js"
import { freshBucket, s3Client, s3Env } from "../../../test/support/s3.js"
import { textOf } from "../../../test/support/text.js"
import { create, expectSound, save } from "./committing.js"
import { copy, onDisk, run } from "./support.js"

const commitsEach = 12 * fuzzScale

describeNeeding(["hg", "hg7", "s3"], "processes that commit, half of them on each major of Effect", () => {
  let programs: string
  let nextProgram: () => string
  beforeAll(async () => {
    programs = mkdtempSync(join(tmpdir(), "revlog-test-"))
    nextProgram = await bundleForEach(fileURLToPath(new URL("committer.ts", import.meta.url)), programs)
  })
  afterAll(() => rmSync(programs, { recursive: true }))

  const start = (where: string, name: string, count: number) => {
    const child = spawn(process.execPath, [nextProgram(), where, name, `${count}`], { env: s3Env() })
    onTestFinished(() => void child.kill("SIGKILL"))
    const printed = { output: "", errors: "" }
    child.stdout.on("data", (part) => (printed.output += part))
    child.stderr.on("data", (part) => (printed.errors += part))
    const acknowledged = once(child, "close").then(([status]) => {
      expect({ status, errors: printed.errors }).toEqual({ status: child.killed ? null : 0, errors: "" })
      return printed.output.split("\n").slice(0, -1)
    })
    return { child, acknowledged }
  }

  /** Four run to their ends. Beside them, others are killed once they are at work. */
  const crowd = async (where: string) => {
    const random = seeded(fuzzScale)
    const killInTurn = async (lane: number) => {
      const acknowledged: Array<string> = []
      for (let turn = 0; turn < 3 * fuzzScale; turn++) {
        const victim = start(where, `victim${lane}-${turn}`, 1e6)
        await Promise.race([once(victim.child.stdout, "data"), victim.acknowledged])
        await sleep(random.below(60))
        victim.child.kill("SIGKILL")
        acknowledged.push(...(await victim.acknowledged))
      }
      return acknowledged
    }
    const steady = [0, 1, 2, 3].map((at) => start(where, `writer${at}`, commitsEach).acknowledged)
    return (await Promise.all([...steady, killInTurn(0), killInTurn(1)])).flat()
  }

  const expectAllIn = async (folder: string, acknowledged: Array<string>) => {
    const repository = await run(Effect.flatMap(onDisk(folder), create))
    const history = [...(await run(runCollect(repository.changesets())))]
    const made = history.map(({ description, node }) => `${textOf(description)} ${node}`)
    expect(acknowledged.length).toBeGreaterThan(4 * commitsEach)
    expect(made).toEqual(expect.arrayContaining(acknowledged))
    expect(new Set(made.map((line) => line.split(" ")[0])).size).toBe(made.length)
    for (const inHg of [hg, hg7]) await inHg(folder, "verify", "--full")
    expect(await hg(folder, "log", "-r", "public()")).toBe("")
    return history
  }

  it(
    "to one bucket, while others are killed, leave one line of history with all that they acknowledged",
    async () => {
      const [bucket, folder] = [await freshBucket(), tempFolder()]
      const acknowledged = await crowd(bucket)
      await run(
        Effect.gen(function* () {
          const place = { store: yield* ByteStore }
          const repository = yield* create(place)
          expect((yield* repository.verify()).problems).toEqual([])
          yield* save(repository, { last: "" })
          yield* expectSound(repository)
          yield* copy(place, folder)
        }).pipe(Effect.provide(S3Store.layer({ bucket, client: s3Client() })))
      )
      const history = await expectAllIn(folder, acknowledged)
      expect(history.filter(({ rev, p1 }) => p1 !== rev - 1)).toEqual([])
    },
    120_000 * fuzzScale
  )

  it(
    "to one folder, while others are killed and `hg` commits too, leave all that they acknowledged",
    async () => {
      const folder = tempFolder()
      await hg(folder, "init", "--config", "format.revlog-compression=zlib")
      const inHg = async () => {
        const acknowledged: Array<string> = []
        await hg(folder, "branch", "side")
        while (acknowledged.length < 3) {
          const name = `hg.${acknowledged.length}`
          writeFileSync(join(folder, "last"), name)
          // Mercurial has no patience with the journal of a killed writer, and the next of ours ends it.
          const error = await hg(folder, "commit", "-A", "-m", name).then(
            () => undefined,
            ({ stderr }) => `${stderr}`
          )
          if (error === undefined) acknowledged.push(`${name} ${await hg(folder, "log", "-r", ".", "-T", "{node}")}`)
          else {
            expect(error).toMatch("abandoned transaction")
            await hg(folder, "recover").catch(() => {})
          }
        }
        return acknowledged
      }
      const acknowledged = (await Promise.all([crowd(folder), inHg()])).flat()
      await run(
        Effect.flatMap(Effect.flatMap(onDisk(folder), create), (it) => Effect.andThen(save(it, {}), expectSound(it)))
      )
      await expectAllIn(folder, acknowledged)
    },
    120_000 * fuzzScale
  )
})
