import { printTable } from "../report.js"
import type { Rig } from "../Rig.js"

const FIBERS = [1, 4, 16, 64]

export const concurrency = (rig: Rig): void => {
  const row = (name: string, root: () => string | null) => [
    name,
    ...FIBERS.map((fibers) => rig.job("addsPerSecond", root(), fibers))
  ]
  printTable(
    "Durable adds a second, by the fibers that add at once",
    ["Store", ...FIBERS.map(String)],
    [row("disk", () => rig.newFolder()), ...(process.env.REVLOG_TEST_S3 ? [row("S3, on loopback", () => null)] : [])]
  )
}
