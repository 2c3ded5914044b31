/** Bundles the `revlog` command, so that it runs with nothing installed but Node. */
import { build, type BuildOptions, type Metafile } from "esbuild"
import { execFile } from "node:child_process"
import { chmod, mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises"
import { tmpdir } from "node:os"
import { basename, dirname, join, resolve } from "node:path"
import { fileURLToPath } from "node:url"
import { promisify } from "node:util"
import { folderOf, projectRoot } from "./workspace.js"

const forNode = {
  absWorkingDir: projectRoot,
  bundle: true,
  format: "cjs",
  platform: "node",
  target: "node20",
  logLevel: "warning"
} as const satisfies BuildOptions

const noticeOf = async (folder: string): Promise<string> => {
  const { license, name, version } = JSON.parse(await readFile(join(folder, "package.json"), "utf8"))
  const files = (await readdir(folder)).filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
  const texts = await Promise.all(files.map((file) => readFile(join(folder, file), "utf8")))
  return [`${name} ${version} (${license})`, ...texts.map((text) => text.trim())].join("\n\n")
}

/** The licence of every package that has code in the bundle. */
const thirdPartyNotices = async ({ outputs }: Metafile): Promise<string> => {
  const folders = Object.values(outputs)
    .flatMap(({ inputs }) => Object.entries(inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0))
    .flatMap(([path]) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [])
  const notices = await Promise.all([...new Set(folders)].map((folder) => noticeOf(join(projectRoot, folder))))
  const zstd = await readFile(join(folderOf("cli"), "zstd-notice.txt"), "utf8")
  const heading = "The revlog command holds code from these packages."
  return `${[heading, ...notices.sort(), zstd.trim()].join(`\n\n${"-".repeat(80)}\n\n`)}\n`
}

/** One function, which the launcher compiles and calls. What `import()` names is in it too, but runs only on demand. */
const bundleProgram = async (outdir: string): Promise<Metafile> => {
  const { metafile } = await build({
    ...forNode,
    entryPoints: ["packages/cli/src/main.ts"],
    entryNames: "program-[hash]",
    outdir,
    mainFields: ["module", "main"],
    minify: true,
    metafile: true,
    legalComments: "none",
    // A script that is not a module cannot `import()`.
    supported: { "dynamic-import": false },
    // Libraries pass it to `createRequire`, which takes a path as well.
    define: { "import.meta.url": "__dirname" },
    banner: { js: '(function (require, __dirname) { "use strict";' },
    footer: { js: "})" }
  })
  return metafile
}

/** The first run leaves the bytecode that later ones start from, so let it be one that reads all kinds of revlogs. */
const warmUp = async (command: string): Promise<void> => {
  const folder = await mkdtemp(join(tmpdir(), "revlog-warm-up-"))
  const run = (...words: Array<string>) => promisify(execFile)(process.execPath, [command, ...words], { cwd: folder })
  try {
    const outdir = dirname(command)
    await run("init", ".")
    for (const version of ["first", "second"]) {
      await writeFile(join(folder, "file"), version + (await readFile(join(outdir, "THIRD-PARTY-NOTICES.txt"), "utf8")))
      await run("commit", "--no-sync", "--user", "nobody", "--message", version, ".", ".")
    }
    for (const file of await readdir(outdir)) if (file.endsWith(".bytecode")) await rm(join(outdir, file))
    await run("verify", ".")
  } finally {
    await rm(folder, { recursive: true })
  }
}

/** Writes `revlog.js` and the files that it loads into `outdir`, and returns the path of the command. */
export const bundleCli = async (outdir: string): Promise<string> => {
  const command = resolve(outdir, "revlog.js")
  const folder = dirname(command)
  const metafile = await bundleProgram(folder)
  await build({
    ...forNode,
    entryPoints: ["packages/cli/src/launch.ts"],
    outfile: command,
    define: { PROGRAM_FILE: JSON.stringify(basename(Object.keys(metafile.outputs)[0]!)) }
  })
  await chmod(command, 0o755)
  // Node starts CommonJS sooner than it starts a module.
  await writeFile(join(folder, "package.json"), `{ "type": "commonjs" }\n`)
  await writeFile(join(folder, "THIRD-PARTY-NOTICES.txt"), await thirdPartyNotices(metafile))
  await warmUp(command)
  return command
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const outdir = join(folderOf("cli"), "dist")
  await rm(outdir, { recursive: true, force: true })
  await bundleCli(outdir)
}
