from builders import example

from jettyfem.core.io.html import joined, noted, table, tag


def test_a_users_text_stays_text():
    name = '<b a="1">&'
    page = joined([tag("p", name, title=name), table([name], [[name], [noted(1.0, name)]]), name])
    assert "<b " not in page
    assert page.count("&lt;b a=&#34;1&#34;&gt;&amp;") == 6
    assert '<td class="number">1<small>' in page


def test_a_notebook_is_given_tables_and_not_their_source():
    model = example("dolphin")
    run = model.problem().solve("mc", samples=200)
    for shown in (model, model.solve(), model.summary(), run):
        assert "<table>" in shown._repr_html_()
        assert "&lt;t" not in shown._repr_html_()
