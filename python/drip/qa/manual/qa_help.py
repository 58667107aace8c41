# SPDX-License-Identifier: GPL-3.0-or-later
"""help() names the real arguments, and says what they mean."""

import inspect
import pydoc
import re
import sys

from folders import ROOT
from gnuradio import drip, gr_unittest
from gnuradio.drip import drip_python
from gnuradio.drip._help import shared

sys.path.append(str(ROOT / "cmake"))
import header_comments  # noqa: E402

HEADER = r"""
namespace gr::drip {
//! Settings
//! on two lines.
struct DRIP_API demo_options : base {
    int count = 3; //!< how many; "}" is no brace
    std::vector<int> list = {}; //!< after an initialiser
    // No documentation.
    double plain = f(1);
    bool is_odd() const { return count % 2 == 1; }
    //! After a body.
    std::string name = ";";
};
class DRIP_API demo : virtual public gr::block
{
public:
    /*!
     * \brief Makes one, with \p a.
     *
     * \param a, b two
     *        of them
     * \throws std::invalid_argument if odd
     */
    static sptr make(int a, const demo_options& b = {}, int c = 1);
    virtual int later() = 0; //!< the last
};
}
"""


def text_of(value):
    return " ".join(pydoc.render_doc(value, renderer=pydoc.plaintext).split())


class qa_help(gr_unittest.TestCase):
    def test_comments_reach_their_declarations(self):
        headers = header_comments.Headers()
        headers.read(HEADER)
        self.assertEqual(headers.comments, {
            "demo_options": "Settings on two lines.",
            "demo_options.count": 'how many; "}" is no brace',
            "demo_options.list": "after an initialiser",
            "demo_options.name": "After a body.",
            "demo.make": "Makes one, with a.\n\nRaises ValueError if odd",
            "demo.make.a": "two of them", "demo.make.b": "two of them",
            "demo.later": "the last"})
        self.assertEqual(headers.bases, {"demo_options": "base"})
        self.assertEqual(headers.options["demo_options"],
                         {"count": "3", "list": "", "plain": "f(1)", "name": '";"'})

    def test_the_designers_help(self):
        text = text_of(drip.designer)
        # From Python 3.13, each argument has a line of its own.
        self.assertIn("designer(n_tx=12,n_rx=7,block_len=7,papr_db=2.5",
                      re.sub(r"[ |]", "", text))
        self.assertIn("epsilon: Limit on the distance to the reference", text)
        self.assertNotIn("drip_python.designer,", text)

    def test_spelt_out_keywords_are_real_and_explained(self):
        for name in shared.TAKE_DESIGNER_KEYWORDS:
            bound = getattr(drip, name)
            parameters = inspect.signature(bound).parameters
            defaults = {key: each.default for key, each in parameters.items()
                        if key not in ("options", "frame")}
            with self.subTest(name):
                self.assertLessEqual({"papr_db", "epsilon", "pulse"}, set(defaults))
                bound(*[drip.frame_layout()] * ("frame" in parameters), **defaults)
                self.assertEqual([key for key in parameters
                                  if f"\n    {key}: " not in bound.__init__.__doc__], [])
        self.assertEqual(drip.designer(3, 2, 5).options().block_len, 5)

    def test_further_keywords_are_real(self):
        for name in set(shared.KEYWORDS_FROM) - {"radio", "radio_device"}:
            needed = ([-1e6, 1e6], 500) if name == "cube_detector" else ()
            bound = getattr(drip, name)
            listed = re.findall(r"^    (\w+) \(default", bound.__init__.__doc__, re.M)
            self.assertGreater(len(listed), 4)
            for keyword in listed:
                with self.subTest(name, keyword=keyword):
                    self.assertRaisesRegex(TypeError, f"^{keyword} cannot be", bound,
                                           *needed, **{keyword: object()})

    def test_every_class_and_function_says_what_it_is(self):
        def has_meaning(value):
            lines = (value.__doc__ or "").partition("Args:")[0].splitlines()
            return any(line and ") -> " not in line for line in lines)

        self.assertEqual([name for name, value in vars(drip_python).items()
                          if callable(value) and name[0] != "_"
                          and not has_meaning(value)], [])


if __name__ == "__main__":
    gr_unittest.main()
