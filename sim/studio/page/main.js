"use strict";

attempt("The studio could not start", async () => new Studio(await callServer("GET", "api/start")).begin());
