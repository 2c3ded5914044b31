/** How the cost of a document grows with their number. The manifest grows tenfold. */
import { printTable } from "../report.js"
import type { Rig } from "../Rig.js"

export const documents = (rig: Rig): void => {
  const [few, many] = [10_000, 100_000].map((count) => {
    const folder = rig.newFolder()
    rig.job("fillDocuments", folder, count)
    rig.run("sync")
    return rig.job("useDocuments", folder, count)
  })
  const names = { put: "`put`, ms", get: "`get`, ms", page: "a page of 50, ms", memory: "the handle, MB" } as const
  const rows = (Object.keys(names) as Array<keyof typeof names>).map((key) => {
    rig.targets.atMost(`documents: ${key} among 100,000, over 10,000`, many![key] / few![key], 10)
    return [names[key], few![key], many![key], many![key] / few![key]]
  })
  printTable("Documents on disk", ["Work", "Among 10,000", "Among 100,000", "Ratio"], rows)
}
