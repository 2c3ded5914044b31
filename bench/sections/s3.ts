import { ByteStore } from "@revlog/core"
import * as Effect from "effect/Effect"
import { measureWorkloads } from "../../packages/backend-s3/test/workloads.js"
import { costsOfMirror, costsOfWiki } from "../../packages/mercurial/test/bucketCosts.js"
import { onDisk } from "../jobs/support.js"
import { printTable } from "../report.js"
import type { Rig } from "../Rig.js"

/** What each workload is called, and how many operations its figures are divided by. */
const rows = [
  ["thousandAdds", "add, mean of the first 1,000", 1000],
  ["earlyAdds", "add, split, mean of 1,601 to 2,000", 400],
  ["lateAdds", "add, split, mean of 4,601 to 5,000", 400],
  ["openedAdds", "open and add, mean of 400 more", 400],
  ["firstTransaction", "open, and a transaction of 1,000", 1],
  ["laterTransaction", "transaction of 1,000 after 5,000 adds", 1],
  ["coldInline", "cold read, inline, worst of 11", 1],
  ["coldSplit", "cold read after 5,000 adds, worst of 11", 1]
] as const

/** Prints time, requests and bytes for each budget of the S3 store, against the server at `REVLOG_TEST_S3`. */
export const s3 = async (rig: Rig): Promise<void> => {
  if (!process.env.REVLOG_TEST_S3)
    return console.log("\nNo figures for S3: they need scripts/s3-server, at REVLOG_TEST_S3.")
  const table: Array<Array<string | number>> = []
  for (const delay of [0, 30]) {
    const costs = await Effect.runPromise(measureWorkloads({ writes: delay, reads: delay }))
    if (delay === 0) {
      rig.targets.atMost("S3: requests to open and add", costs.openedAdds.requests / 400, 2.1)
      rig.targets.atMost("S3: KiB received to open and add", costs.openedAdds.received / 400 / 1024, 20)
    }
    for (const [name, work, count] of rows) {
      const { millis, requests, roundTrips, sent, received } = costs[name]
      table.push([
        work,
        delay,
        ...[millis, requests, roundTrips, sent / 1024, received / 1024].map((total) => total / count)
      ])
    }
  }
  printTable("S3", ["Work", "Added delay, ms", "ms", "Requests", "Round trips", "KiB sent", "KiB received"], table)

  const ofMirror = Effect.flatMap(ByteStore, (store) => costsOfMirror({ store }, rig.lastHistory.file))
  const costs = {
    ...(await Effect.runPromise(costsOfWiki)),
    ...(await Effect.runPromise(Effect.provide(ofMirror, onDisk(rig.lastHistory.folder))))
  }
  printTable(
    `A repository in a bucket; the mirror is of ${rig.lastHistory.name}`,
    ["Work", "Requests", "Round trips", "KiB sent", "KiB received"],
    Object.entries(costs).map(([work, it]) => [work, it.requests, it.roundTrips, it.sent / 1024, it.received / 1024])
  )
}
