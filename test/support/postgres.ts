import { execFile } from "node:child_process"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { promisify } from "node:util"
import { projectRoot } from "./needs.js"

/** A server of the caller's own. It acknowledges commits before they are durable, unless it is told otherwise. */
export const startPostgres = async () => {
  const folder = mkdtempSync(join(tmpdir(), "revlog-postgres-"))
  const control = async (verb: string) =>
    (await promisify(execFile)(join(projectRoot, "scripts/postgres-server"), [verb, folder])).stdout.trim()
  return {
    url: await control("start"),
    kill: () => control("kill"),
    restart: () => control("start"),
    remove: () => control("kill").finally(() => rmSync(folder, { recursive: true }))
  }
}
