import { runCollect } from "#effect"
import { S3Store } from "@revlog/backend-s3"
import { ByteStore } from "@revlog/core"
import * as Effect from "effect/Effect"
import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { expect, it } from "vitest"
import { crowd } from "../../../test/support/crowd.js"
import { tempFolder } from "../../../test/support/folders.js"
import { hg, hg7 } from "../../../test/support/hg.js"
import { describeNeeding } from "../../../test/support/needs.js"
import { fuzzScale } from "../../../test/support/random.js"
import { freshBucket, s3Client } from "../../../test/support/s3.js"
import { textOf } from "../../../test/support/text.js"
import { create, expectSound, save } from "./committing.js"
import { copy, onDisk, run } from "./support.js"

describeNeeding(["hg", "hg7", "s3"], "processes that commit, half of them on each major of Effect", () => {
  const commitTo = (where: string) => crowd(new URL("committer.ts", import.meta.url), where, 12 * fuzzScale)

  const expectAllIn = async (folder: string, acknowledged: Array<string>) => {
    const repository = await run(Effect.flatMap(onDisk(folder), create))
    const history = [...(await run(runCollect(repository.changesets())))]
    const made = history.map(({ description, node }) => `${textOf(description)} ${node}`)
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
      const acknowledged = await commitTo(bucket)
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
      const acknowledged = (await Promise.all([commitTo(folder), inHg()])).flat()
      await run(
        Effect.flatMap(Effect.flatMap(onDisk(folder), create), (it) => Effect.andThen(save(it, {}), expectSound(it)))
      )
      await expectAllIn(folder, acknowledged)
    },
    120_000 * fuzzScale
  )
})
