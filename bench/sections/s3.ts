import * as Effect from "effect/Effect"
import { measureWorkloads } from "../packages/backend-s3/test/workloads.js"

/** What each workload is called, and how many operations its figures are divided by. */
const rows = [
  ["thousandAdds", "add, mean of the first 1,000", 1000],
  ["earlyAdds", "add, split, mean of 1,601 to 2,000", 400],
  ["lateAdds", "add, split, mean of 4,601 to 5,000", 400],
  ["firstTransaction", "open, and a transaction of 1,000", 1],
  ["laterTransaction", "transaction of 1,000 after 5,000 adds", 1],
  ["coldInline", "cold read, inline, worst of 11", 1],
  ["coldSplit", "cold read after 5,000 adds, worst of 11", 1]
] as const

/** Prints time, requests and bytes for each budget of the S3 store, against the server at `REVLOG_TEST_S3`. */
export const benchS3 = async (): Promise<void> => {
  console.log("| Work | Added delay | ms | Requests | Round trips | KiB sent | KiB received |")
  console.log("| --- | --: | --: | --: | --: | --: | --: |")
  for (const delay of [0, 30]) {
    const costs = await Effect.runPromise(measureWorkloads({ writes: delay, reads: delay }))
    for (const [name, work, count] of rows) {
      const { millis, requests, roundTrips, sent, received } = costs[name]
      const mean = (total: number, digits: number): number => Number((total / count).toFixed(digits))
      const figures = [
        mean(millis, 1),
        mean(requests, 2),
        mean(roundTrips, 2),
        mean(sent / 1024, 1),
        mean(received / 1024, 1)
      ]
      console.log(`| ${work} | ${delay} ms | ${figures.join(" | ")} |`)
    }
  }
}
