import { readFileSync, realpathSync } from "node:fs"
import { availableParallelism } from "node:os"
import { join } from "node:path"
import { defineConfig, type TestProjectInlineConfiguration } from "vitest/config"
import { type Major, majors, projectRoot, tsconfigOf } from "./scripts/workspace.js"

/** Tests run on the source, through the same paths that tsc, tsx and esbuild follow. */
const aliasesOf = (major: Major) => {
  const { paths } = JSON.parse(readFileSync(tsconfigOf(major), "utf8")).compilerOptions
  return Object.entries<[string]>(paths).map(([name, [path]]) => {
    const [folder, rest] = path.split(/(?=\*)/) as [string, string?]
    // Node loads a package from its real place, and there must not be two of it.
    const start = realpathSync(join(projectRoot, folder))
    return {
      find: new RegExp(`^${name.replace("*", "(.+)")}$`),
      replacement: rest ? join(start, rest.replace("*", "$1")) : start
    }
  })
}

const project = (name: string, major: Major, include: Array<string>, exclude: Array<string> = []) =>
  ({
    extends: true,
    resolve: { alias: aliasesOf(major) },
    test: { name, include, exclude, env: { REVLOG_TEST_EFFECT: `${major}` } }
  }) satisfies TestProjectInlineConfiguration

const libraries = "{packages/*/test,test/simulator}/**/*.test.ts"
const [command, long] = ["packages/cli/**/*.test.ts", "packages/*/test/*.long.test.ts"]

export default defineConfig({
  test: {
    projects: [
      ...majors.map((major) => project(`effect${major}`, major, [libraries], [command, long])),
      ...majors.map((major) => project(`long${major}`, major, [long])),
      project("command", 4, [command], [long]),
      project("project", 4, ["test/*.test.ts", "examples/**/*.test.ts"])
    ],
    exclude: ["**/node_modules/**"],
    // Many tests wait for hg or a server, so no core needs to be kept free.
    maxWorkers: availableParallelism(),
    // Loading Effect and the source anew for each file takes a third of the time.
    isolate: false,
    setupFiles: "test/support/setup.ts",
    // Node reads extra certificates as it starts, which can take longer than the rest. These tests stay on loopback.
    env: { AWS_EC2_METADATA_DISABLED: "true", NODE_EXTRA_CA_CERTS: "" },
    poolOptions: { forks: { execArgv: ["--max-semi-space-size=64"] } },
    testTimeout: 120_000,
    hookTimeout: 120_000
  }
})
