import { readFileSync } from "node:fs"
import { gunzipSync } from "node:zlib"

/** The rows of a repository in format 1 of the stores for SQL and IndexedDB, with bytes in base 64. It is never made again. */
export const pagesSample: {
  keys: Array<[key: string, version: string, isListed: boolean, state: string]>
  pages: Array<[run: string, index: number, bytes: string]>
} = JSON.parse(
  `${gunzipSync(readFileSync(new URL("../../packages/core/test/fixtures/pages-1.json.gz", import.meta.url)))}`
)
