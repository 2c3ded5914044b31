import { execFileSync } from "node:child_process"

/** For Playwright: Debian's Chromium, which then makes no requests of its own. */
export const chromiumOptions = () => ({
  executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync"
  ]
})
