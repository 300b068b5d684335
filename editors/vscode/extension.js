const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("elarsc").get("path"), args: ["lsp"] };
  client = new LanguageClient("elarsc", "LARS+", server, { documentSelector: [{ language: "lars" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
