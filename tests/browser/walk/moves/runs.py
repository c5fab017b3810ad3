"""List, open, rename and delete runs, studies and problems."""

from .move import move

_LISTS = ("Studies", "Problems", "Runs")


@move("runs", weight=4, name="filter")
def turn_to_a_list(person):
    name = person.random.choice(_LISTS)
    person.doings.append(name)
    person.tab.follow(person.tab.page.get_by_role("navigation", name="Lists").get_by_role("link", name=name))
    kind = name.lower()

    def compare():
        listed = {field.key.partition(":")[2] for field in person.look().all(do="rename")}
        person.compare("a list has what is in the folder", listed, person.files.ids(kind))

    person.eventually(compare)


@move("runs", weight=8, tiring=0.7, do="rename")
def type_a_name(person):
    person.enter(person.random.choice(person.screen.all(do="rename")), person.words())


@move("runs", do="rename")
def open_one(person):
    row = person.tab.page.locator("table.listing tbody tr").filter(visible=True)
    links = row.locator("td.doings a")
    link = links.nth(person.random.randrange(links.count()))
    person.doings.append(link.get_attribute("href"))
    person.tab.follow(link)


@move("runs", weight=2, do="ask")
def delete(person):
    button = person.random.choice(person.screen.all(do="ask", label="Delete"))
    kind, _, owner = button.key.partition(":")
    person.click(button)
    person.click(person.see(do="delete", key=button.key))
    person.tab.settle()
    if person.look().warns("still going"):
        return
    person.made[kind].remove(owner)
    person.design_counts.pop(owner, None)
    person.forget(owner)
    person.compare("a click deletes just that one", person.made[kind], person.files.ids(kind))
