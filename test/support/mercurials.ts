/** The Mercurials that tests compare with. Each is a folder that holds `hg`, and a Python that has its modules. */

export interface Mercurial {
  readonly hg: string
  readonly python: string
}

const inFolder = (folder: string): Mercurial => ({ hg: `${folder}/hg`, python: `${folder}/python3` })

/** Debian's 6.3, with its C extensions. */
export const mercurial6: Mercurial = { hg: "hg", python: "/usr/bin/python3" }

/** 7.1 with Rust, as `scripts/programs hg7` installs it. */
export const mercurial7 = inFolder(process.env.REVLOG_TEST_HG7 ?? "/nowhere")

/** Whether the tests that will take any Mercurial use 7.1. */
export const usesMercurial7 = process.env.REVLOG_TEST_HG === "7"

export const mercurial: Mercurial = usesMercurial7 ? mercurial7 : mercurial6

/** Each reads only one width of docket. */
export const docketSizes = usesMercurial7 ? 64 : 32
