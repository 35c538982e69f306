"use strict";
// Talking to the server. docs/studio-api.md describes the routes.

/**
 * @typedef {Record<string, any>} StudioSettings
 * @typedef {{key: string, message: string, level: string}} StudioProblem
 * @typedef {{kind: string, state: string, progress: number|null, message: string, warnings: string[]}} StudioJob
 * @typedef {{name: string, description: string, engine: string, controller: string}} StudioPreset
 * @typedef {{version: string, workspace: string, schema: any, presets: StudioPreset[],
 *   limits: {upload_bytes: number, queued_jobs: number, runs: number}}} StudioStart
 * @typedef {{id: string, name: string, preset: string, job: StudioJob|null, run_count: number,
 *   error?: string}} ListedExperiment
 * @typedef {{id: string, name: string, preset: string, settings: StudioSettings, problems: StudioProblem[],
 *   unread: string[], neurons: string[], job: StudioJob|null, runs: {name: string, status: string, error: string}[],
 *   stale: boolean, recordings: {id: string, name: string, summary: string}[], comparison: {recording: string}|null,
 *   fit: {recording: string, state: string, summary: string, stale: boolean}|null, folder: string}} Experiment
 */

/** No answer came, as opposed to a refusal. */
class ServerLost extends Error {}

/**
 * The address of an experiment, or of something in it.
 * @param {...string} parts
 */
function experimentUrl(...parts) {
  return ["api/experiments", ...parts.map(encodeURIComponent)].join("/");
}

/**
 * The server's answer. Throws its reason if it refuses.
 * @param {string} method
 * @param {string} url
 * @param {any} [body] A file is sent as it is, anything else as JSON.
 */
async function askServer(method, url, body) {
  const isFile = body instanceof Blob;
  const response = await fetch(url, method === "GET" ? {cache: "no-store"} : {
    method, body: isFile ? body : JSON.stringify(body ?? {}),
    headers: {"Content-Type": isFile ? "application/octet-stream" : "application/json"},
  }).catch(() => null);
  // A server that was started again has another token, and forbids this page.
  const lost = !response || response.status === 403;
  byId("lost").hidden = !lost;
  if (lost) {
    throw new ServerLost("The studio's server does not answer.");
  }
  if (!response.ok) {
    const answer = await response.json().catch(() => ({}));
    throw new Error(answer.error ?? `The server refused this, with status ${response.status}.`);
  }
  return response;
}

/**
 * The same, read as JSON.
 * @param {string} method
 * @param {string} url
 * @param {any} [body]
 * @returns {Promise<any>}
 */
async function callServer(method, url, body) {
  const text = await (await askServer(method, url, body)).text();
  return text ? JSON.parse(text) : null;
}

/**
 * The bytes of a user's file, if the server would take so many.
 * @param {File} file
 * @param {StudioStart} start
 */
async function readUpload(file, {limits}) {
  const megabytes = (/** @type {number} */ bytes) => `${Number((bytes / 2 ** 20).toPrecision(3))} MB`;
  if (file.size > limits.upload_bytes) {
    throw new Error(`It is too large: ${megabytes(file.size)}, and the studio takes ` +
      `${megabytes(limits.upload_bytes)}. Use a shorter recording, or the command line.`);
  }
  // Read here, or a folder would fail on its way and look like a lost server.
  const bytes = await file.arrayBuffer().catch(() => {
    throw new Error("It cannot be read. Choose a single file, not a folder.");
  });
  return new Blob([bytes]);
}

/**
 * Does what the user asked for, or says why not until their next action.
 * @param {string} failure How to begin that message.
 * @param {() => Promise<any>} action
 */
async function attempt(failure, action) {
  fill(byId("notice"));
  try {
    await action();
  } catch (error) {
    showFailure(failure, error);
  }
}

/**
 * @param {string} failure
 * @param {unknown} error
 */
function showFailure(failure, error) {
  fill(byId("notice"), h("div", {class: "banner error"},
    h("span", {}, h("strong", {}, `${failure}. `), error instanceof Error ? error.message : String(error)),
    h("button", {onclick: () => fill(byId("notice"))}, "Dismiss")));
}

/** @param {StudioJob|null} job */
function isUnderWay(job) {
  return job?.state === "queued" || job?.state === "running";
}

/**
 * Whether the results are about to be replaced.
 * @param {StudioJob|null} job
 */
function isRunning(job) {
  return isUnderWay(job) && job?.kind === "run";
}
