import { readFileSync } from "node:fs"
import { availableParallelism } from "node:os"
import { fileURLToPath } from "node:url"
import { defineConfig } from "vitest/config"

const inRoot = (path: string): string => fileURLToPath(new URL(path, import.meta.url))

// Tests run on the source, through the same paths that tsc, tsx and esbuild follow.
const { paths } = (
  JSON.parse(readFileSync(inRoot("tsconfig.json"), "utf8")) as { compilerOptions: { paths: Record<string, [string]> } }
).compilerOptions

export default defineConfig({
  resolve: {
    alias: Object.entries(paths).map(([name, [path]]) => ({ find: new RegExp(`^${name}$`), replacement: inRoot(path) }))
  },
  test: {
    include: ["packages/*/test/**/*.test.ts", "test/**/*.test.ts", "examples/**/*.test.ts"],
    exclude: ["**/node_modules/**", "test/packages/**"],
    // Many tests wait for hg or a server, so no core needs to be kept free.
    maxWorkers: availableParallelism(),
    env: { AWS_EC2_METADATA_DISABLED: "true" },
    testTimeout: 120_000,
    hookTimeout: 120_000
  }
})
