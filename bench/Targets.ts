import { figure, printTable } from "./report.js"

/** The figures that are meant to reach a mark, and whether they do. */
export class Targets {
  private readonly rows: Array<[string, number, string, string]> = []

  atLeast(name: string, value: number, target: number): void {
    this.rows.push([name, value, `at least ${figure(target)}`, value >= target ? "met" : "MISSED"])
  }

  atMost(name: string, value: number, target: number): void {
    this.rows.push([name, value, `at most ${figure(target)}`, value <= target ? "met" : "MISSED"])
  }

  print(): void {
    if (this.rows.length > 0) printTable("Targets", ["Figure", "Is", "Target", "Verdict"], this.rows)
  }
}
