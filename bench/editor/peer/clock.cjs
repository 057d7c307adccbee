// Times the loading of Certscope and its `activate`. VS Code's own figure includes what starts in between.
const Module = require('node:module');

const times = (globalThis.activationTimes = []);

function timed(work) {
  const start = performance.now();
  work();
  times.push(performance.now() - start);
}

const { load } = Module.prototype;
Module.prototype.load = function (path) {
  if (!/certscope\.certscope-[^/]*\/dist\/extension\.cjs$/.test(path)) return load.call(this, path);
  timed(() => load.call(this, path));
  const { activate } = this.exports;
  this.exports = { activate: (context) => timed(() => activate(context)) };
};
