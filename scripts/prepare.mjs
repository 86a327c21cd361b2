// npm's `prepare` script, which builds the package. It is JavaScript, since it may run before any compiler is there.
//
// For `npm install --global` of a git URL, npm prepares its clone with an install that inherits `--global`. That one
// fetches no dependencies, and links the clone into the place where the package is about to be unpacked.
import { execFileSync } from "node:child_process";
import { existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, unlinkSync } from "node:fs";
import { join } from "node:path";

const LOCAL = ["--global=false", "--location=project", "--prefix", process.cwd()];

/** @param {readonly string[]} words */
function npm(words) {
  execFileSync(process.execPath, [`${process.env.npm_execpath}`, ...words, ...LOCAL], { stdio: "inherit" });
}

/** The clone is removed after it is packed, so the package must be unpacked into a folder of its own. */
function undoLinkToClone() {
  const { name } = JSON.parse(readFileSync("package.json", "utf8"));
  const modules = process.platform === "win32" ? "node_modules" : "lib/node_modules";
  const target = join(`${process.env.npm_config_global_prefix}`, modules, name);
  if (!lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink() || !existsSync(target)) return;
  if (realpathSync(target) !== realpathSync(".")) return;
  unlinkSync(target);
  mkdirSync(target);
}

if (!existsSync("node_modules/tsx")) npm(["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"]);
npm(["run", "build"]);
// npm sets this while it prepares a git dependency, and not for `npm link`.
if (process.env._PACOTE_NO_PREPARE_) undoLinkToClone();
