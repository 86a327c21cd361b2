// Runs a foreign program in a process group of its own, so that its children end with it.
import { spawn } from "node:child_process";
import { closeSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";

export interface Launch {
  readonly file: string;
  readonly args: readonly string[];
  readonly cwd?: string;
}

export interface Ending {
  /** Wall time, with start-up. */
  readonly seconds: number;
  readonly wasKilled: boolean;
  readonly status: number | NodeJS.Signals | null;
  readonly stdout: string;
  readonly stderr: string;
}

const liveGroups: Set<number> = new Set();

function killGroup(leader: number): void {
  liveGroups.delete(leader);
  try {
    process.kill(-leader, "SIGKILL");
  } catch {
    // The group is empty already.
  }
}

export function killAllGroups(): void {
  for (const leader of liveGroups) killGroup(leader);
}

/** Output goes to files in `folder`: a pipe would stay open for as long as any stray child lives. */
export function runGroup({ file, args, cwd }: Launch, timeout: number, folder: string): Promise<Ending> {
  const logs = ["stdout", "stderr"].map((name) => join(folder, name));
  const descriptors = logs.map((path) => openSync(path, "w"));
  const start = performance.now();
  const child = spawn(file, args, { cwd, detached: true, stdio: ["ignore", ...descriptors] });
  for (const descriptor of descriptors) closeSync(descriptor);
  return new Promise((resolve, reject) => {
    child.on("error", reject);
    const leader = child.pid;
    if (leader === undefined) return;
    liveGroups.add(leader);
    let wasKilled = false;
    const atLimit = (): void => {
      wasKilled = true;
      killGroup(leader);
    };
    const timer = setTimeout(atLimit, Math.min(Math.ceil(timeout * 1000), 2 ** 31 - 1));
    child.on("exit", (code, signal) => {
      const seconds = (performance.now() - start) / 1000;
      clearTimeout(timer);
      killGroup(leader);
      const [stdout, stderr] = logs.map((path) => readFileSync(path, "utf8"));
      resolve({ seconds, wasKilled, status: code ?? signal, stdout, stderr });
    });
  });
}
