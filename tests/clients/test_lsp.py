"""`elarsc lsp`, through a real client."""

import os
import re
import subprocess

import pytest
import pytest_lsp
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.workspace import TextDocument

URI = "file:///alerts.lars"
DOCUMENT = lsp.TextDocumentIdentifier(URI)
PROGRAM = """\
#tick 5min.
#input temp(boiler: text, celsius: number) at time from "boilers.csv".
% Too warm, `by far`.
hot(B) :- temp(B, C), C > 90.
note("😀é", hot) :- hot(hot), "😀" != B, hot(B).
warn(B, Peak) :- [10min] always hot(B), Peak = max { C : temp(B, C) }.
#show warn, note, hot.
"""


@pytest_lsp.fixture(
    config=pytest_lsp.ClientServerConfig(server_command=[os.environ["ELARSC"], "lsp"])
)
async def client(lsp_client: pytest_lsp.LanguageClient):
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities=capabilities))
    yield
    await lsp_client.shutdown_session()


async def published(client):
    await client.wait_for_notification(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    return list(client.diagnostics[URI])


async def load(client, text):
    client.text_document_did_open(
        lsp.DidOpenTextDocumentParams(lsp.TextDocumentItem(URI, "lars", 1, text))
    )
    return await published(client)


async def type_over(client, place, text):
    change = lsp.TextDocumentContentChangePartial(range=place, text=text)
    document = lsp.VersionedTextDocumentIdentifier(uri=URI, version=2)
    client.text_document_did_change(lsp.DidChangeTextDocumentParams(document, [change]))
    return await published(client)


def at(text, needle):
    """The position of the `|` in a piece of the text."""
    offset = text.index(needle.replace("|", "")) + needle.index("|")
    lines = re.split(r"\r\n|\n|\r", text[:offset])
    return lsp.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)


def edited(text, edits):
    document = TextDocument(URI, text)
    for edit in sorted(edits, key=lambda edit: edit.range.start, reverse=True):
        document.apply_change(
            lsp.TextDocumentContentChangePartial(range=edit.range, text=edit.new_text)
        )
    return document.source


async def hover(client, position):
    found = await client.text_document_hover_async(lsp.HoverParams(DOCUMENT, position))
    return found and found.contents.value


async def rename(client, text, position, name):
    params = lsp.RenameParams(text_document=DOCUMENT, position=position, new_name=name)
    return edited(text, (await client.text_document_rename_async(params)).changes[URI])


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
async def test_diagnostics_follow_typing_and_stand_right_after_wide_characters(client, line_end):
    text = PROGRAM.replace("\n", line_end)
    assert await load(client, text) == []
    place = lsp.Range(at(text, 'é", |hot)'), at(text, 'é", hot|)'))
    [error] = await type_over(client, place, "Who")
    assert (error.code, error.severity, error.range) == (
        "E0203",
        lsp.DiagnosticSeverity.Error,
        place,
    )
    assert "help:" in error.message
    assert await type_over(client, place, "hot") == []

    await type_over(client, place, "Who")
    client.text_document_did_close(lsp.DidCloseTextDocumentParams(DOCUMENT))
    assert await published(client) == []


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ('p("é") :- q\nq.\n', 'p("é") :- q.\nq.\n'),
        ("Warn(X) :- q(X).\n", "warn(X) :- q(X).\n"),
        ("q(X) -> p(X).\n", "p(X) :- q(X).\n"),
        ("// note\np.\n", "% note\np.\n"),
        ("p('a b').\n", 'p("a b").\n'),
        ("p(X) :- q(X, Y).\n", "p(X) :- q(X, _).\n"),
        ("p(Belt) :- q(Blet), r(Blet).\n", "p(Blet) :- q(Blet), r(Blet).\n"),
        ("p(X, Id) :- q(X).\n", "exists Id: p(X, Id) :- q(X).\n"),
        ('@1 alarm("😀").\np("😀") :- alram(_).\n', '@1 alarm("😀").\np("😀") :- alarm(_).\n'),
        ('#zone "Europe/Berlim".\n', '#zone "Europe/Berlin".\n'),
    ],
)
async def test_a_fix_corrects_the_program(client, wrong, right):
    [problem, *_] = await load(client, wrong)
    context = lsp.CodeActionContext([problem])
    [action] = await client.text_document_code_action_async(
        lsp.CodeActionParams(DOCUMENT, problem.range, context)
    )
    assert edited(wrong, action.edit.changes[URI]) == right
    for left in await load(client, right):
        assert left.code != problem.code and left.severity == lsp.DiagnosticSeverity.Warning


async def test_no_fix_drops_a_comment(client):
    [problem] = await load(client, "q(X) % why\n -> p(X).\n")
    params = lsp.CodeActionParams(DOCUMENT, problem.range, lsp.CodeActionContext([problem]))
    assert list(await client.text_document_code_action_async(params)) == []


async def test_hover_gives_columns_types_and_look_back_also_while_there_are_errors(client):
    await load(client, PROGRAM)
    assert "temp(boiler: text, celsius: number)" in await hover(client, at(PROGRAM, ":- te|mp"))
    hot = await hover(client, at(PROGRAM, "B, h|ot(B)"))
    assert "hot(B: text)" in hot and "% Too warm, `by far`." in hot
    assert await hover(client, at(PROGRAM, "|Peak =")) == "`Peak` is a value."
    assert await hover(client, at(PROGRAM, "hot(h|ot)")) is None

    assert await type_over(client, lsp.Range(lsp.Position(7, 0), lsp.Position(7, 0)), "p(X) :- ")
    warn = await hover(client, at(PROGRAM, "#show |warn"))
    assert "warn(B: text, Peak: number)" in warn
    assert "Look-back: 2 time points (10min)" in warn


async def test_definitions_and_references(client):
    await load(client, PROGRAM)

    async def definitions(needle):
        found = await client.text_document_definition_async(
            lsp.DefinitionParams(DOCUMENT, at(PROGRAM, needle))
        )
        return [place.range.start for place in found]

    assert await definitions("always |hot") == [at(PROGRAM, "|hot(B) :-")]
    assert await definitions("C : |temp") == [at(PROGRAM, "#input |temp")]
    assert await definitions("warn(B, |Peak") == [at(PROGRAM, "|Peak =")]

    params = lsp.ReferenceParams(
        context=lsp.ReferenceContext(False),
        text_document=DOCUMENT,
        position=at(PROGRAM, "|hot(B) :-"),
    )
    found = [place.range.start for place in await client.text_document_references_async(params)]
    uses = [":- |hot(hot)", "B, |hot(B)", "always |hot", "note, |hot"]
    assert found == [at(PROGRAM, use) for use in uses]


async def test_rename_leaves_constants_and_other_rules_alone(client):
    await load(client, PROGRAM)
    expected = PROGRAM.replace("hot(", "heiß(").replace("note, hot", "note, heiß")
    assert await rename(client, PROGRAM, at(PROGRAM, "always |hot"), "heiß") == expected
    expected = PROGRAM.replace("!= B, hot(B)", "!= Boiler, hot(Boiler)")
    assert await rename(client, PROGRAM, at(PROGRAM, "!= |B"), "Boiler") == expected


@pytest.mark.parametrize(
    ("needle", "name", "reason"),
    [
        ("always |hot", "temp", "in use"),
        ("always |hot", "Hot", "cannot name"),
        ("always |hot", "not", "cannot name"),
        ("always |hot", "a % b", "cannot name"),
        ("|Peak =", "C", "in use"),
        ("|Peak =", "peak", "cannot name"),
    ],
)
async def test_a_rename_that_changes_the_meaning_is_refused(client, needle, name, reason):
    await load(client, PROGRAM)
    with pytest.raises(JsonRpcException, match=reason):
        await rename(client, PROGRAM, at(PROGRAM, needle), name)


async def test_renaming_any_predicate_of_the_cases_changes_only_that_name(client, root, tmp_path):
    def answers(text):
        (tmp_path / "p.lars").write_text(text)
        ran = subprocess.run(
            [os.environ["ELARSC"], tmp_path / "p.lars", "--format", "count"],
            capture_output=True,
            text=True,
            check=False,
        )
        return ran.returncode == 0 and sorted(ran.stdout.replace("fresh_", "").splitlines())

    renamed = 0
    for path in sorted((root / "tests/cases").glob("*/*.lars")):
        text = path.read_text()
        if not (expected := answers(text)):
            continue
        await load(client, text)
        params = lsp.CompletionParams(DOCUMENT, lsp.Position(10**6, 0))
        items = await client.text_document_completion_async(params)
        for name in [item.label for item in items if item.kind == lsp.CompletionItemKind.Function]:
            for found in re.finditer(rf"\b{name}\b", text):
                position = at(text, text[: found.start()] + "|")
                if await client.text_document_prepare_rename_async(
                    lsp.PrepareRenameParams(DOCUMENT, position)
                ):
                    text = await rename(client, text, position, f"fresh_{name}")
                    await load(client, text)
                    renamed += 1
                    break
        assert answers(text) == expected, path
    assert renamed > 100


async def test_completion(client):
    text = PROGRAM + 'late(Boiler) :- "😀" = Name, wa\n#sh\n% te'
    await load(client, text)

    async def items(needle):
        found = await client.text_document_completion_async(
            lsp.CompletionParams(DOCUMENT, at(text, needle))
        )
        return {item.label: item for item in found}

    in_body = await items("Name, wa|")
    assert {"warn", "temp", "always", "Boiler", "Name"} <= in_body.keys()
    assert not {"Peak", "wa", "#show"} & in_body.keys()
    assert "Name, warn\n" in edited(text, [in_body["warn"].text_edit])
    assert "\n#show\n" in edited(text, [(await items("\n#sh|\n"))["#show"].text_edit])
    assert await items("% te|") == {}


async def test_formatting_leaves_a_text_with_errors_alone(client):
    params = lsp.DocumentFormattingParams(DOCUMENT, lsp.FormattingOptions(4, True))
    await load(client, 'p("😀"):-q.q.')
    assert (
        edited('p("😀"):-q.q.', await client.text_document_formatting_async(params))
        == 'p("😀") :- q.\nq.\n'
    )
    await load(client, "p:-q")
    assert await client.text_document_formatting_async(params) is None


async def test_every_request_is_answered_on_every_beginning_of_a_program(client):
    for length in range(0, len(PROGRAM), 3):
        text = PROGRAM[:length]
        problems = await load(client, text)
        end = at(text, text + "|")
        whole = lsp.Range(lsp.Position(0, 0), lsp.Position(99, 99))
        await hover(client, end)
        assert (
            await client.text_document_completion_async(lsp.CompletionParams(DOCUMENT, end))
            is not None
        )
        params = lsp.CodeActionParams(DOCUMENT, whole, lsp.CodeActionContext(problems))
        assert len(await client.text_document_code_action_async(params)) <= len(problems)


def test_input_that_is_no_protocol_ends_the_server_with_a_message():
    ran = subprocess.run(
        [os.environ["ELARSC"], "lsp"],
        input="hello\n",
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
    assert ran.returncode == 2
    assert "an editor starts `elarsc lsp`" in ran.stderr
